"""Which trials are run on a set of held-out recordings."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from pcg_desktop.analysis.beats.frontend import prepare
from pcg_desktop.analysis.beats.segmenter import DIASTOLE, SYSTOLE
from pcg_desktop.analysis.findings.murmur import find_murmurs
from pcg_desktop.analysis.heart_rate import at_age
from pcg_desktop.analysis.live.stop_rule import CHECKS_S
from pcg_desktop.analysis.models.default_model import Models
from pcg_desktop.analysis.result import ABNORMAL, PHASE_NAMES, S3, Analysis, Murmur
from pcg_desktop.dsp.sampling import RATE
from pcg_desktop.methods.protocol import excerpt_of
from pcg_desktop.methods.renyi import locate_murmurs
from pcg_desktop.synthesis.interference import after_losses
from pcg_desktop.synthesis.recorders import excerpt, mix
from pcg_desktop.training.data.composed_lesions import composed_lesions
from pcg_desktop.training.data.datasets import BMD_HS, CIRCOR, NOISE, TEST_ONLY, YASEEN, LabelledRecording, seeded
from pcg_desktop.training.data.examples import COMPOSED, RETIMED, annotated_part, random_cut
from pcg_desktop.training.data.rhythm_strips import RhythmStrip

from .bench import Bench, Trial
from .sounds.added_murmurs import make_murmur
from .sounds.device_changes import DEVICE_CHANGES, NOISE_SNRS_DB
from .sounds.retimed import retimed_sounds
from .spoiled_trials import spoiled_trials

ADDED, CUT = "added murmur", "cut"
ADDED_BY_RME = "added murmur, located by the RME"
WITH_AGE, SHIFTED, SEAMS, BREATHING = "with the age", "shifted", "seams", "under breath sound"
BRIEF_S = 8
_SHIFTS_MS, _BREATHING_SNR_DB = (3, 7, 13), 3
_CIRCOR_AGES = {"Neonate": 0.05, "Infant": 0.5, "Child": 6, "Adolescent": 14}  # it gives only the group
_STRESSED_SHARE = 0.1  # of recordings get each device change, and of normals an added murmur
_NOISY_SHARE = 0.35  # of the murmurs that were caught get noise at each level
_CUT_S = 3
_FULL_FOLD = 800  # recordings; fewer get fewer re-timed, spoiled and composed trials
_SPOILED, _COMPOSED = 50, 200


def all_trials(
    recordings: Sequence[LabelledRecording], strips: Sequence[RhythmStrip], bench: Bench, most: float = 1
) -> list[Trial]:
    """Every trial on these recordings and strips, none of which the bench's models may have been fitted on.

    With `most` under 1, only that share of the re-timed, spoiled and composed trials is run.
    """
    breaths = [each.samples for each in recordings if each.facts.get("kind") == "lung"]
    with threadpool_limits(1):
        originals = [bench.trial(each) for each in tqdm(recordings, desc="Trials", leave=False, mininterval=5)]
        own_turn = [each for each in originals if each.new_subject and each.recording.source not in TEST_ONLY]
        trials = list(originals)
        for trial in own_turn:
            if trial.recording.source in (CIRCOR, BMD_HS):
                trials.append(in_an_exam(trial, bench))
            if trial.recording.source not in (NOISE, YASEEN) and trial.recording.good_quality:
                trials += _stressed(trial, bench, breaths)

        subjects = [each.recording for each in own_turn]
        scale = min(len(subjects) / _FULL_FOLD, most)
        for heart, rhythm, samples in retimed_sounds(subjects, strips, scale):
            trials.append(replace(bench.made_from(heart, RETIMED, samples), rhythm=rhythm))
        trials += spoiled_trials(subjects, bench, round(_SPOILED * scale))
        seed = (bench.fold and bench.fold.subjects) or 0
        for heart, samples in composed_lesions(round(_COMPOSED * scale), seed):
            trials.append(bench.made_from(heart, COMPOSED, samples))
    return trials


def in_an_exam(trial: Trial, bench: Bench) -> Trial:
    """With the age known, and with the parts of the recording that stand for a short take, its repeat, and Auto."""
    recording, samples, facts = trial.recording, trial.recording.samples, trial.recording.facts
    age_years = float(facts["years"]) if facts.get("years") else _CIRCOR_AGES.get(facts.get("Age", ""))

    def analysed(part: np.ndarray) -> Analysis:
        result = bench.analysed(part, recording.site, age_years)
        return replace(result, segments=result.segments[:1])

    has_s3 = any(each.kind == S3 for each in trial.result.extra_sounds)
    whole = analysed(samples) if has_s3 else at_age(trial.result, age_years)
    ends = [seconds * RATE for seconds in (BRIEF_S, *CHECKS_S) if seconds * RATE < len(samples)]
    beginnings = tuple(analysed(samples[:end]) for end in ends)
    ending = analysed(samples[-BRIEF_S * RATE :])
    return replace(trial, condition=WITH_AGE, result=whole, beginnings=beginnings, ending=ending)


def _stressed(trial: Trial, bench: Bench, breaths: Sequence[np.ndarray]) -> Iterator[Trial]:
    recording, samples = trial.recording, trial.recording.samples
    rng = seeded(recording, "trials")
    if rng.random() < _STRESSED_SHARE:
        for name, change in DEVICE_CHANGES.items():
            yield bench.altered(trial, name, change(samples))
    was_caught = recording.abnormal and trial.result.verdict == ABNORMAL
    if rng.random() < _NOISY_SHARE and was_caught and recording.source in (CIRCOR, BMD_HS):
        yield from _in_noise(trial, bench, breaths, rng)
    if recording.abnormal is False and len(recording.phases) >= 16 and rng.random() < _STRESSED_SHARE:
        yield from _with_added_murmurs(trial, bench, rng)
    if recording.source == CIRCOR:
        yield bench.altered(trial, CUT, random_cut(samples, seeded(recording, CUT), _CUT_S))

    rng = seeded(recording, SHIFTED)
    if rng.random() < _STRESSED_SHARE:
        for shift_ms in _SHIFTS_MS:
            yield bench.altered(trial, SHIFTED, samples[shift_ms * RATE // 1000 :])
    if recording.abnormal is False and rng.random() < 2 * _STRESSED_SHARE:
        yield bench.altered(trial, SEAMS, samples[after_losses(len(samples), rng)])
    if recording.source == CIRCOR and breaths and (recording.abnormal or rng.random() < 2 * _STRESSED_SHARE):
        yield bench.altered(trial, BREATHING, mix(samples, excerpt(breaths, len(samples), rng), _BREATHING_SNR_DB))


def _in_noise(trial: Trial, bench: Bench, breaths: Sequence[np.ndarray], rng: np.random.Generator) -> Iterator[Trial]:
    samples = trial.recording.samples
    noises = {"white": rng.standard_normal(len(samples))}
    if breaths:
        noises["breath"] = excerpt(breaths, len(samples), rng)
    for name, noise in noises.items():
        for snr in NOISE_SNRS_DB:
            yield bench.altered(trial, f"{name} {snr} dB", mix(samples, noise, snr))


def _with_added_murmurs(trial: Trial, bench: Bench, rng: np.random.Generator) -> Iterator[Trial]:
    part, phases = annotated_part(trial.recording)
    for phase in (SYSTOLE, DIASTOLE):
        murmur = make_murmur(part, phases, phase, rng)
        if murmur is None:
            continue
        duration_ms = 1000 * float(np.median(np.diff(murmur.intervals)))
        added = replace(bench.altered(trial, ADDED, part + murmur.sound), added=(PHASE_NAMES[phase], duration_ms))
        yield added
        by_rme = replace(added.result, murmur=_located_by_rme(part + murmur.sound, bench.models))
        yield replace(added, condition=ADDED_BY_RME, result=by_rme)


def _located_by_rme(samples: np.ndarray, models: Models) -> Murmur:
    """As the `renyi` method locates it, whatever its classifier says."""
    segmented = models.segment(prepare(samples))
    if segmented is None:
        return Murmur()
    return Murmur(findings=find_murmurs(segmented, {}, locate_murmurs(excerpt_of(samples, segmented)), present=False))
