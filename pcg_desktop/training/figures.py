"""The reported figures, each with a bootstrap interval over subjects."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..analysis.exam import summarize_exam
from ..analysis.phrases import VALVE_NAMES
from ..analysis.result import ABNORMAL, INCONCLUSIVE, NORMAL, PHASE_NAMES, Analysis, Finding
from . import scores
from .datasets import BMD_HS, CIRCOR, NOISE, PHYSIONET, YASEEN, circor_description
from .examples import ADDED, ORIGINAL
from .fit_valves import lesions
from .stresses import DEVICE_CHANGES, NOISE_SNRS_DB
from .trials import Trial

TARGET_SOURCES = (BMD_HS, CIRCOR, "training-c", "training-d", "training-f")


@dataclass(frozen=True)
class Figure:
    name: str
    values: np.ndarray  # the figure, then its bootstrap resamples
    count: int

    @property
    def interval(self) -> tuple[float, float]:
        low, high = np.nanpercentile(self.values[1:], (2.5, 97.5))
        return float(low), float(high)

    def cells(self) -> tuple[str, ...]:
        low, high = self.interval
        digits = 0 if high > 2 else 3
        return self.name, f"{self.values[0]:.{digits}f}", f"{low:.{digits}f}–{high:.{digits}f}", str(self.count)


def all_figures(trials: Sequence[Trial]) -> dict[str, list[Figure]]:
    originals = [each for each in trials if each.condition == ORIGINAL]
    own_turn = [each for each in originals if each.new_subject]
    sections = {
        "Segmentation": _segmentation(own_turn),
        "Verdict on new subjects": _new_subjects(own_turn),
        "Verdict on a stethoscope left out of all training": _new_sources([e for e in originals if e.new_source]),
        "CirCor by age and murmur grade": _subgroups(labelled(own_turn, CIRCOR)),
        "Device changes and noise": _robustness(trials),
        "Quality gate": _gate(own_turn),
        "Murmur description": _description(own_turn),
        "Added murmurs (simulated sound on real normal recordings)": _added(trials),
        "Valve disease (BMD-HS)": _valves(labelled(own_turn, BMD_HS)),
    }
    return {title: [each for each in found if np.isfinite(each.values[0])] for title, found in sections.items()}


def labelled(trials: Sequence[Trial], *sources: str) -> list[Trial]:
    return [each for each in trials if each.recording.source in sources and each.recording.abnormal is not None]


def truth_and_probability(trials: Sequence[Trial]) -> tuple[np.ndarray, np.ndarray]:
    """A refused recording has no probability, and is ranked as a coin toss."""
    found = [each.result.probability_abnormal for each in trials]
    truth = np.array([each.recording.abnormal for each in trials], bool)
    return truth, np.array([0.5 if value is None else value for value in found])


def _figure(name: str, measure: Callable[..., float], trials: Sequence[Trial], *columns: object) -> Figure:
    if not trials:
        return Figure(name, np.array([np.nan]), 0)
    subjects = [each.recording.subject for each in trials]
    return Figure(name, scores.bootstrap(measure, subjects, *map(np.asarray, columns)), len(trials))


def _share(name: str, trials: Sequence[Trial], holds: Callable[[Trial], object]) -> Figure:
    return _figure(name, np.mean, trials, [bool(holds(each)) for each in trials])


def _says(verdict: str) -> Callable[[Trial], bool]:
    return lambda trial: trial.result.verdict == verdict


def _mean(name: str, figures: Sequence[Figure], count: int) -> Figure:
    return Figure(name, np.mean(np.broadcast_arrays(*(each.values for each in figures)), axis=0), count)


def _patients(trials: Sequence[Trial]) -> list[list[Trial]]:
    visits = defaultdict(list)
    for each in trials:
        visits[each.recording.facts.get("Patient ID", each.recording.subject)].append(each)
    return list(visits.values())


def _finding(result: Analysis, phase: str) -> Finding | None:
    return next((each for each in result.murmur.findings if each.phase == phase), None)


def segment_rows(result: Analysis) -> np.ndarray:
    rows = [(each.start_s, each.end_s, PHASE_NAMES.index(each.phase)) for each in result.segments]
    return np.array(rows).reshape(-1, 3)


def _segmentation(trials: Sequence[Trial]) -> Iterator[Figure]:
    for name, sources in {"CirCor": (CIRCOR,), "PhysioNet 2016": PHYSIONET, **{s: (s,) for s in PHYSIONET}}.items():
        rows = [each for each in trials if each.recording.source in sources and len(each.recording.phases)]
        counts = [scores.segmentation_counts(each.recording.phases, segment_rows(each.result)) for each in rows]
        yield _figure(f"F1 at 60 ms, {name}", scores.pooled_f1, rows, counts)


def classification(name: str, trials: Sequence[Trial]) -> tuple[Figure, ...]:
    truth, probability = truth_and_probability(trials)
    verdicts = [each.result.verdict for each in trials]
    return (
        _figure(f"{name}: balanced accuracy", scores.balanced_accuracy, trials, truth, verdicts),
        _figure(f"{name}: AUC", scores.auc, trials, truth, probability),
        _share(f"{name}: sensitivity", [each for each in trials if each.recording.abnormal], _says(ABNORMAL)),
        _share(f"{name}: specificity", [each for each in trials if not each.recording.abnormal], _says(NORMAL)),
    )


def _new_subjects(trials: Sequence[Trial]) -> Iterator[Figure]:
    yield from classification("CirCor", labelled(trials, CIRCOR))
    for source in (CIRCOR, BMD_HS):
        rows = [each for each in labelled(trials, source) if each.result.probability_abnormal is not None]
        yield _figure(f"Calibration error, {source}", scores.calibration_error, rows, *truth_and_probability(rows))
    visits = _patients([each for each in trials if each.recording.source == CIRCOR])
    firsts = [visit[0] for visit in visits]
    exams = [summarize_exam(each.result for each in visit) for visit in visits]
    truth = [each.recording.facts["Murmur"].lower() for each in firsts]
    answers = [exam.murmur.status for exam in exams]
    yield _figure("CirCor weighted accuracy per patient", scores.weighted_accuracy, firsts, truth, answers)
    loudest = [(first, exam.murmur.loudest_site) for first, exam in zip(firsts, exams, strict=True)]
    loudest = [(first, site) for first, site in loudest if site and first.recording.facts["loudest site"]]
    right = [first.recording.facts["loudest site"] == site for first, site in loudest]
    yield _figure("CirCor loudest site named correctly", np.mean, [first for first, _ in loudest], right)


def _new_sources(trials: Sequence[Trial]) -> Iterator[Figure]:
    others = ("training-a", "training-b", "training-e", YASEEN)
    by_source = {source: classification(source, labelled(trials, source)) for source in TARGET_SOURCES + others}
    targets = [by_source[source][0] for source in TARGET_SOURCES]
    yield _mean("Mean balanced accuracy of the first five", targets, sum(each.count for each in targets))
    for figures in by_source.values():
        yield from figures


def _subgroups(trials: Sequence[Trial]) -> Iterator[Figure]:
    for age in ("Neonate", "Infant", "Child", "Adolescent"):
        yield from classification(age, [each for each in trials if each.recording.facts["Age"] == age])[2:]
    for grade in ("I/VI", "II/VI", "III/VI"):
        rows = [e for e in trials if e.recording.abnormal and e.recording.facts["Systolic murmur grading"] == grade]
        yield _share(f"Grade {grade}: sensitivity", rows, _says(ABNORMAL))


def _robustness(trials: Sequence[Trial]) -> Iterator[Figure]:
    for change in DEVICE_CHANGES:
        rows = [each for each in trials if each.condition == change]
        yield _share(f"Same verdict after {change}", rows, lambda e: e.before and e.before.verdict == e.result.verdict)
    for noise in ("white", "breath"):
        rows = [each for each in trials if each.condition in [f"{noise} {snr} dB" for snr in NOISE_SNRS_DB[1:]]]
        yield _share(f"Abnormal turned normal by {noise} noise at 10, 5 and 0 dB", rows, _says(NORMAL))


def _gate(trials: Sequence[Trial]) -> Iterator[Figure]:
    noises = [each for each in trials if each.recording.source == NOISE]
    breaths = [each for each in noises if each.recording.facts["kind"] == "lung"]
    others = [each for each in noises if each.recording.facts["kind"] != "lung"]
    yield _share("Ambient sound and speech refused", others, _says(INCONCLUSIVE))
    yield _share("Breath recordings refused (a heart may be audible)", breaths, _says(INCONCLUSIVE))
    for name, sources in {"CirCor and 2016": (CIRCOR, *PHYSIONET), "BMD-HS": (BMD_HS,), "Yaseen": (YASEEN,)}.items():
        good = [each for each in trials if each.recording.source in sources and each.recording.good_quality]
        yield _share(f"Good recordings refused, {name}", good, _says(INCONCLUSIVE))


def _description(trials: Sequence[Trial]) -> Iterator[Figure]:
    audible = [each for each in trials if circor_description(each.recording)]
    yield _share("CirCor's audible systolic murmurs found", audible, lambda each: _finding(each.result, "systole"))
    found = [each for each in audible if _finding(each.result, "systole")]
    for aspect in ("timing", "shape", "pitch", "loudness"):
        truth = [circor_description(each.recording)[aspect] for each in found]
        right = [getattr(_finding(e.result, "systole"), aspect) == t for e, t in zip(found, truth, strict=True)]
        yield _figure(f"Same {aspect} as CirCor's label", np.mean, found, right)


def _added(trials: Sequence[Trial]) -> Iterator[Figure]:
    for phase in ("systole", "diastole"):
        rows = [each for each in trials if each.condition == ADDED and each.added and each.added[0] == phase]
        leads = [each.result.murmur.findings[:1] for each in rows]
        right = [bool(lead) and lead[0].phase == phase for lead in leads]
        yield _figure(f"Strongest finding is in {phase}", np.mean, rows, right)
        found = [(row, lead[0]) for row, lead, hit in zip(rows, leads, right, strict=True) if hit]
        errors = [abs(finding.duration_ms - row.added[1]) for row, finding in found if row.added]
        yield _figure(f"Median duration error in {phase}, ms", np.median, [row for row, _ in found], errors)


def _valves(trials: Sequence[Trial]) -> Iterator[Figure]:
    visits = _patients([each for each in trials if each.recording.abnormal])
    firsts = [visit[0] for visit in visits]
    exams = [summarize_exam(each.result for each in visit) for visit in visits]
    figures, ungated = [], []
    for valve in VALVE_NAMES:
        present = [valve in lesions(each.recording) for each in firsts]
        likeness = [getattr(exam.valve_patterns, valve, 0.0) for exam in exams]
        figures.append(_figure(f"{valve}: AUC per patient with disease", scores.auc, firsts, present, likeness))
        likeness = [np.mean([each.patterns[valve] for each in visit if each.patterns] or [0]) for visit in visits]
        ungated.append(_figure(valve, scores.auc, firsts, present, likeness))
    yield _mean("Mean AUC of the valve model, on all of a patient's recordings", ungated, len(firsts))
    yield _mean("Mean AUC as the app reports it, with patterns on abnormal recordings only", figures, len(firsts))
    yield from figures
    named = [each for each in trials if each.result.sounds_most_like]
    yield _share("A named pattern is among the patient's lesions", named, _names_a_lesion)
    groups = {
        "MS or AR": [each for each in trials if lesions(each.recording) & {"MS", "AR"}],
        "AS or MR only": [
            each for each in trials if each.recording.abnormal and lesions(each.recording) <= {"AS", "MR"}
        ],
        "no disease": [each for each in trials if not each.recording.abnormal],
    }
    for name, rows in groups.items():
        yield _share(f"Recordings with a diastolic finding, {name}", rows, lambda e: _finding(e.result, "diastole"))


def _names_a_lesion(trial: Trial) -> bool:
    return trial.result.sounds_most_like in lesions(trial.recording)
