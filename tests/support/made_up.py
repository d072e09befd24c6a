"""Results made by hand, for tests of what is done with a result."""

from dataclasses import replace

from pcg_desktop.analysis.result import Analysis, ExtraSound, Finding, Interval, Murmur, Quality
from pcg_desktop.audio.files.read_write import AudioError

NORMAL = Analysis(
    duration_s=8,
    model="made-up",
    verdict="normal",
    probability_abnormal=0.02,
    heart_rate_bpm=72,
    quality=Quality(usable=True, score=0.9),
    murmur=Murmur(status="absent", probability=0.01),
    explanation="Quiet.",
)
DOUBTFUL = replace(
    NORMAL, verdict="abnormal", borderline=True, probability_abnormal=0.4, murmur=Murmur(probability=0.4)
)
NOISE = Analysis(
    duration_s=8,
    model="made-up",
    verdict="inconclusive",
    quality=Quality(usable=False, score=0),
    explanation="Noise: record again.",
)


def murmur(phase="systole", timing="holo", level_db=-6, base=NORMAL):
    span = Interval(start_s=1, end_s=1.2)
    finding = Finding(
        **{"phase": phase, "timing": timing, "onset_ms": 0, "duration_ms": 200, "share_of_phase": 0.9},
        **{"peak_hz": 200, "level_db": level_db, "shape": "plateau", "pitch": "medium", "loudness": "loud"},
        intervals=(span,),
        clearest=span,
    )
    heard = Murmur(status="present", probability=0.98, findings=(finding,))
    return replace(base, verdict="abnormal", borderline=False, probability_abnormal=0.98, murmur=heard)


def with_s3(base, age_years, times_s=(1.0,)):
    sound = ExtraSound(kind="S3", probability=0.9, delay_ms=150, times_s=tuple(times_s))
    verdict = "normal" if age_years is not None and age_years < 40 else "abnormal"
    return replace(base, verdict=verdict, borderline=age_years is None, extra_sounds=(sound,), age_years=age_years)


def judge(recording, age_years, corrections):
    """The first word in the file says what is heard."""
    kind = recording.path.read_text().split()[0]
    if kind == "unreadable":
        raise AudioError("Cannot read it.")
    result = {"normal": NORMAL, "noise": NOISE, "murmur": murmur(), "gallop": with_s3(NORMAL, age_years)}[kind]
    return replace(result, site=recording.site, age_years=age_years, corrections=tuple(corrections))
