"""Metrics beyond CirCor's children: the teaching clips, adults' valve disease and false extra sounds."""

from collections.abc import Iterator, Sequence

import numpy as np

from pcg_desktop.analysis.exam_result import Exam
from pcg_desktop.analysis.recording_wording import VALVE_NAMES
from pcg_desktop.analysis.result import ABNORMAL, CLICK, INCONCLUSIVE, NO_HEARTBEAT, NORMAL, S3, S4, SNAP, Analysis
from pcg_desktop.assessment.summary import summarize_with
from pcg_desktop.training.data.datasets import BMD_HS, PHYSIONET, SENSSMARTTECH, lesions
from pcg_desktop.training.evaluation.bench import Trial
from pcg_desktop.training.evaluation.whole_exams import ExamModels, exams_of

from . import scores
from .metric import Metric, finding_in, mean_of, metric_of, says, share


def teaching_clips(trials: Sequence[Trial]) -> Iterator[Metric]:
    """An empty label means that the clip's title does not say, so each measure takes only the clips that do."""

    def having(label: str) -> list[Trial]:
        return [each for each in trials if each.recording.facts[label] not in ("", "none")]

    murmurs = having("murmur")
    without = [each for each in trials if each.recording.facts["murmur"] == "none"]
    yield share("Murmurs refused", murmurs, says(INCONCLUSIVE))
    yield share("Murmurs called normal", murmurs, says(NORMAL))
    yield share(
        "Murmurs in exactly the right phases", murmurs, lambda e: phases_heard(e.result) == e.recording.facts["murmur"]
    )
    yield share("Systolic timing right", having("timing"), _has_its_timing)
    yield share("Murmur invented", without, lambda each: each.result.murmur.findings)
    yield share("Extra sound named", having("extra"), lambda e: _sounds(e) & set(e.recording.facts["extra"].split("|")))
    named = [e for e in trials if e.result.sounds_most_like and (e.recording.facts["lesion"] or e in without)]
    yield share("Named lesions that are right", named, _names_its_lesion)
    possible = [each for each in having("lesion") if each.recording.facts["lesion"] != "other"]
    yield share("Valve lesions named rightly", possible, _names_its_lesion)


def phases_heard(result: Analysis) -> str:
    """In the words of the teaching clips' labels."""
    phases = [each.phase for each in result.murmur.findings]
    if result.murmur.continuous:
        return "continuous"
    if len(phases) == 2:
        return "both"
    return next(iter(phases), "none")


def healthy_adults(trials: Sequence[Trial]) -> Iterator[Metric]:
    unseen = [each for each in trials if each.recording.source == SENSSMARTTECH]
    yield share("SensSmartTech read normal", unseen, says(NORMAL))
    timed = [each for each in unseen if each.recording.facts["ecg_bpm"]]
    yield share("SensSmartTech heart rate within 5 bpm of the ECG's", timed, _has_its_rate)
    sources = (SENSSMARTTECH, BMD_HS, *PHYSIONET)
    healthy = [each for each in trials if each.recording.source in sources and each.recording.abnormal is False]
    yield share("S4, click or snap in normal adults", healthy, lambda each: _sounds(each) & {S4, CLICK, SNAP})
    yield share("S3 in normal adults", healthy, lambda each: S3 in _sounds(each))
    yield share("Irregular rhythm in normal adults", healthy, lambda each: each.result.irregular_rhythm)


def valve_disease(trials: Sequence[Trial], models: ExamModels) -> Iterator[Metric]:
    def summed(exam: Sequence[Trial]) -> Exam:
        return summarize_with(models(exam[0].recording), tuple(each.result for each in exam))

    for name, exams in {
        "Whole exams": exams_of(trials),
        "Exams in one posture": exams_of(trials, by_posture=True),
    }.items():
        for measure, is_sick, right in (("sensitivity", True, ABNORMAL), ("specificity", False, NORMAL)):
            theirs = [exam for exam in exams if exam[0].recording.abnormal == is_sick]
            hits = [summed(exam).verdict == right for exam in theirs]
            yield metric_of(f"{name}: {measure}", np.mean, [exam[0] for exam in theirs], hits)
    sick = [each for each in trials if each.recording.abnormal]
    yield share("Sick recordings with “No heartbeat”", sick, lambda each: each.result.quality.obstacle == NO_HEARTBEAT)
    yield from _valve_patterns([exam[0] for exam in exams_of(sick)], list(map(summed, exams_of(sick))))
    named = [each for each in trials if each.result.sounds_most_like]
    yield share(
        "A named lesion is among the patient's", named, lambda e: e.result.sounds_most_like in lesions(e.recording)
    )
    groups = {
        "MS or AR": [each for each in sick if lesions(each.recording) & {"MS", "AR"}],
        "AS or MR only": [each for each in sick if lesions(each.recording) <= {"AS", "MR"}],
        "no disease": [each for each in trials if not each.recording.abnormal],
    }
    for name, rows in groups.items():
        yield share(f"Recordings with a diastolic finding, {name}", rows, lambda e: finding_in(e.result, "diastole"))


def _valve_patterns(firsts: Sequence[Trial], summaries: Sequence[Exam]) -> list[Metric]:
    metrics = [
        metric_of(
            f"{valve}: AUC per patient with disease",
            scores.auc,
            firsts,
            [valve in lesions(each.recording) for each in firsts],
            [getattr(summary.valve_patterns, valve, 0.0) for summary in summaries],
        )
        for valve in VALVE_NAMES
    ]
    return [mean_of("Mean valve AUC as the app reports it", metrics, len(firsts)), *metrics]


def _sounds(trial: Trial) -> set[str]:
    return {each.kind for each in trial.result.extra_sounds}


def _has_its_timing(trial: Trial) -> bool:
    finding = finding_in(trial.result, "systole")
    return finding is not None and finding.timing == trial.recording.facts["timing"]


def _has_its_rate(trial: Trial) -> bool:
    return abs((trial.result.heart_rate_bpm or 0) - float(trial.recording.facts["ecg_bpm"])) <= 5


def _names_its_lesion(trial: Trial) -> bool:
    return trial.result.sounds_most_like in trial.recording.facts["lesion"].split("+")
