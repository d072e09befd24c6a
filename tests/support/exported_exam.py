"""A finished exam whose text is awkward for every export: a formula, markup and other scripts."""

from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import made_up
from simulated import simulate_heart

from pcg_desktop.analysis.result import PHASE_NAMES, SITES, Interval, Segment
from pcg_desktop.records.background import Background
from pcg_desktop.records.entities import (
    AMENDED,
    MERGED,
    Conclusion,
    Echo,
    ExamRecord,
    FormerIdentity,
    Patient,
    Recording,
    Superseded,
    new_id,
    now,
)
from pcg_desktop.records.open_steps import step_of

NAME, NOTES = "=1+1 <b>Ελένη</b>", "@note <img src=x> &amp; Иван"


def simulated_murmur(seconds=8):
    """A fixed analysis whose phases and murmur lie where those of `simulate_heart(seconds, murmur=True)` do."""
    _, firsts_s = simulate_heart(seconds, murmur=True)
    segments = []
    for s1, next_s1 in pairwise(firsts_s.tolist()):
        edges = s1 - 0.05, s1 + 0.05, s1 + 0.27, s1 + 0.35, next_s1 - 0.05
        for phase, (start_s, end_s) in zip(PHASE_NAMES, pairwise(edges), strict=True):
            segments.append(Segment(phase=phase, start_s=round(start_s, 3), end_s=round(end_s, 3)))
    systoles = tuple(Interval(start_s=each.start_s, end_s=each.end_s) for each in segments if each.phase == "systole")
    result = made_up.murmur()
    finding = replace(result.murmur.findings[0], intervals=systoles, clearest=systoles[2])
    heard = replace(result.murmur, findings=(finding,))
    return replace(result, duration_s=seconds, segments=tuple(segments), beats_judged=len(systoles), murmur=heard)


def finished_exam(simulated_wav):
    too_short = replace(made_up.NOISE, duration_s=0.5, explanation="Too short: record again.")
    takes = {
        "mitral": (simulated_wav("Ελένη.wav", murmur=True), simulated_murmur()),
        None: (simulated_wav("short.wav", seconds=0.5), too_short),
    }
    recordings = tuple(
        Recording(new_id(), path, path.stem, "v", site, "supine", kept=now(), analysis=result)
        for site, (path, result) in takes.items()
    )
    conclusion = Conclusion("abnormal", 3, "echocardiogram", "Dr Test", NOTES)
    return ExamRecord("v", now(), Patient("p", NAME, "2015-03-28", "A-17"), conclusion, now(), "", recordings, now())


DAY = "2026-06-15T12:00:00+00:00"
CHILD = Patient("p", "Example Child", "2020-04-03", "A-17", sex="female", contact="555 0100")
CLEAR = Conclusion("normal", None, "no follow-up", "Dr Test", murmur="none")
HEARD = Conclusion("abnormal", 3, "echocardiogram", "Dr Test", murmur="diastolic", murmur_site="mitral", within="today")
HEALTHY = [(site, replace(made_up.NORMAL, segments=(Segment(phase="S1", start_s=0.5, end_s=0.6),))) for site in SITES]
MURMURS = [(site, made_up.murmur()) for site in SITES]
_FAINT = replace(made_up.murmur("systole", "mid").murmur, probability=0.4)
UNCONFIRMED = [*HEALTHY, ("pulmonic", replace(made_up.DOUBTFUL, murmur=_FAINT))]
PAUSING = [
    (site, replace(made_up.NORMAL, heart_rate_bpm=150, irregular_rhythm=True, rhythm="pauses", longest_pause_s=3.2))
    for site in SITES
]


def exam_with(takes, path, patient=CHILD, **fields):
    """`takes` are pairs of a site and its result. All have the sound at `path`."""
    recordings = tuple(
        Recording(f"r{at}", path, "heart", "v", site, kept=DAY, analysis=result)
        for at, (site, result) in enumerate(takes)
    )
    return ExamRecord("v", DAY, patient, recordings=recordings, changed=DAY, **fields)


def signed(takes, conclusion, path=Path("gone.wav"), **fields):
    exam = exam_with(takes, path, conclusion=conclusion, finished=DAY, **fields)
    return replace(exam, signed=exam.advice_to_sign())


def backgrounds():
    """What other visits can hold against a normal exam."""
    referred = signed(MURMURS, replace(HEARD, within="2 weeks"))
    scanned = replace(referred, echo=Echo("abnormal", "2026-03-02", "Severe mitral stenosis"))
    return {
        "open referral": Background(open_steps=(step_of(referred),)),
        "known disease": Background(echo_exam=scanned, lasting_history=("known heart disease",)),
    }


def amended_and_merged(path):
    former = FormerIdentity(Patient("q", "Exemple Child", "2020-04-30", "B-99"), MERGED, DAY, finished_exams=("v",))
    return exam_with(
        MURMURS,
        path,
        replace(CHILD, former=(former,)),
        conclusion=Conclusion("abnormal", 4, "echocardiogram", "Dr Test", follow_up="2026-09-01"),
        finished=DAY,
        amended=DAY,
        history=("breathless",),
        superseded=(Superseded(DAY, AMENDED, Conclusion("innocent murmur", 2, "listen again")),),
    )
