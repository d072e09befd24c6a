"""Whole exams made by hand, and at random, for tests of the advice."""

from dataclasses import replace

import made_up

import pcg_desktop as pcg
from pcg_desktop.analysis.findings.faults.effects import NOISE_GATE, with_warning, worded
from pcg_desktop.analysis.heart_rate import at_age
from pcg_desktop.analysis.result import SITES, Evidence, ExtraSound, Segment
from pcg_desktop.assessment.history import HISTORY

CLEAN = replace(
    made_up.NORMAL,
    rhythm="regular",
    irregular_rhythm=False,
    beats_judged=25,
    segments=(Segment(phase="S1", start_s=0.5, end_s=0.6),),
    evidence=Evidence(phase_support=0.88, high_rise_db=0.3, fibrillation=-5),
)
GATED = worded(with_warning(CLEAN, NOISE_GATE))
FIBRILLATING = replace(
    CLEAN, rhythm="irregularly irregular", irregular_rhythm=True, evidence=replace(CLEAN.evidence, fibrillation=3)
)


def murmur(timing="holo", phase="systole", loudness="soft", probability=0.98, high_rise_db=1, **fields):
    result = made_up.murmur(phase, timing, base=CLEAN)
    findings = (replace(result.murmur.findings[0], loudness=loudness),)
    return replace(
        result,
        probability_abnormal=probability,
        borderline=probability < 0.5,
        murmur=replace(result.murmur, probability=probability, findings=findings),
        evidence=replace(CLEAN.evidence, high_rise_db=high_rise_db),
        **fields,
    )


def at_rate(bpm):
    return replace(CLEAN, heart_rate_bpm=bpm)


def with_sound(kind, base=CLEAN, **fields):
    return replace(base, extra_sounds=(ExtraSound(kind=kind, probability=0.95, delay_ms=60, times_s=(1.0,)),), **fields)


def pausing(seconds):
    return replace(CLEAN, rhythm="pauses", irregular_rhythm=True, longest_pause_s=seconds)


EARLY_BEATS = replace(CLEAN, rhythm="premature beats", irregular_rhythm=True)
UNNAMED = replace(CLEAN, verdict="abnormal", probability_abnormal=0.95, murmur=replace(CLEAN.murmur, status="unknown"))
DOUBTFUL, SOFT = murmur(probability=0.45), murmur("mid")


def exam(*repeats, age=None, history=(), base=CLEAN, **at_sites):
    takes = [*(dict.fromkeys(SITES, base) | at_sites).items(), *repeats]
    return pcg.summarize_exam([at_age(replace(result, site=site), age) for site, result in takes], history)


AGES = None, 0.01, 0.2, 0.6, 3, 9, 16, 30, 55, 80
CLEAR_FINDINGS = [
    *(SOFT, murmur(), murmur("mid", loudness="moderate"), murmur("mid", loudness="loud"), murmur("late")),
    *(murmur("early", "diastole"), murmur("mid", high_rise_db=9), UNNAMED),
    *(with_sound(kind, verdict="abnormal", probability_abnormal=0.95) for kind in ("S4", "click", "opening snap")),
]
PULSES = [
    *({"heart_rate_bpm": bpm} for bpm in (30, 36, 105, 190, 240)),
    *({"rhythm": rhythm, "irregular_rhythm": True} for rhythm in ("irregularly irregular", "premature beats")),
    *({"rhythm": "pauses", "irregular_rhythm": True, "longest_pause_s": seconds} for seconds in (1.6, 3.4)),
]
CLOSE = replace(CLEAN, murmur=replace(CLEAN.murmur, probability=0.12))
_SLIGHT = [GATED, made_up.NOISE, DOUBTFUL, CLOSE, with_sound("split S2"), "S3"]


def usual_rate(age):
    return 72 if age is None or age > 12 else 95 if age > 2 else 130


def random_case(rng):
    """Results, an age and a history. Many are healthy or have had a repeat, since green is what must be earned."""
    age = rng.choice(AGES)
    sites = [*SITES] if rng.random() < 0.8 else rng.choices([*SITES, None, "carotid"], k=rng.randrange(4))
    results = []
    for site in sites:
        [result] = rng.choices([CLEAN, rng.choice(_SLIGHT), rng.choice(CLEAR_FINDINGS)], (16, 4, 1))
        result = made_up.with_s3(CLEAN, age) if result == "S3" else result
        pulse = {"heart_rate_bpm": usual_rate(age)} | (rng.choice(PULSES) if rng.random() < 0.12 else {})
        results.append(replace(result, site=site, **pulse))
        if (result != CLEAN or pulse != {"heart_rate_bpm": usual_rate(age)}) and rng.random() < 0.6:
            results.append(replace(CLEAN, site=site, heart_rate_bpm=usual_rate(age)))
    return [at_age(each, age) for each in results], age, rng.sample(HISTORY, rng.choice((0, 0, 0, 1, 1, 2, 3)))
