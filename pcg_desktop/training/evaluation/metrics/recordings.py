"""The verdict, the beats and the murmur's words, for single recordings."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import product

import numpy as np

from pcg_desktop.analysis.result import (
    ABNORMAL,
    CLICK,
    INCONCLUSIVE,
    NORMAL,
    PHASE_NAMES,
    PRESENT,
    S3,
    S4,
    SNAP,
    Analysis,
)
from pcg_desktop.training.data.datasets import BMD_HS, CIRCOR, NOISE, PHYSIONET, YASEEN, circor_description
from pcg_desktop.training.evaluation.bench import Trial
from pcg_desktop.training.evaluation.sounds.device_changes import DEVICE_CHANGES, NOISE_SNRS_DB
from pcg_desktop.training.evaluation.trials import ADDED, ADDED_BY_RME, BREATHING, SEAMS, SHIFTED

from . import scores
from .metric import Metric, finding_in, labelled, metric_of, says, share, truth_and_probability

LEFT_OUT_SOURCES = (CIRCOR, *PHYSIONET)


def segment_rows(result: Analysis) -> np.ndarray:
    """Rows of (start s, end s, phase 0 to 3), as the annotations are."""
    rows = [(each.start_s, each.end_s, PHASE_NAMES.index(each.phase)) for each in result.segments]
    return np.array(rows).reshape(-1, 3)


def segmentation(trials: Sequence[Trial]) -> Iterator[Metric]:
    """How well S1 and S2 are found, in each annotated set."""
    for name, sources in {"CirCor": (CIRCOR,), "PhysioNet 2016": PHYSIONET, **{s: (s,) for s in PHYSIONET}}.items():
        rows = [each for each in trials if each.recording.source in sources and len(each.recording.phases)]
        counts = [scores.segmentation_counts(each.recording.phases, segment_rows(each.result)) for each in rows]
        yield metric_of(f"F1 at 60 ms, {name}", scores.pooled_f1, rows, counts)


def classification(name: str, trials: Sequence[Trial]) -> tuple[Metric, ...]:
    """Balanced accuracy, AUC, sensitivity and specificity, in that order."""
    truth, probability = truth_and_probability(trials)
    verdicts = [each.result.verdict for each in trials]
    return (
        metric_of(f"{name}: balanced accuracy", scores.balanced_accuracy, trials, truth, verdicts),
        metric_of(f"{name}: AUC", scores.auc, trials, truth, probability),
        share(f"{name}: sensitivity", [each for each in trials if each.recording.abnormal], says(ABNORMAL)),
        share(f"{name}: specificity", [each for each in trials if not each.recording.abnormal], says(NORMAL)),
    )


def new_subjects(trials: Sequence[Trial]) -> Iterator[Metric]:
    """The verdict on subjects that were left out, from sets that were not."""
    for name, source in {"CirCor": CIRCOR, "BMD-HS": BMD_HS, "Yaseen": YASEEN}.items():
        yield from classification(name, labelled(trials, source))
    for specificity in (0.92, 0.94):
        yield _at_specificity("CirCor", labelled(trials, CIRCOR), specificity)
    for source in (CIRCOR, BMD_HS):
        rows = [each for each in labelled(trials, source) if each.result.probability_abnormal is not None]
        yield metric_of(f"Calibration error, {source}", scores.calibration_error, rows, *truth_and_probability(rows))


def _at_specificity(name: str, trials: Sequence[Trial], specificity: float) -> Metric:
    measure = partial(scores.sensitivity_at_specificity, specificity=specificity)
    return metric_of(
        f"{name}: sensitivity at specificity {specificity}", measure, trials, *truth_and_probability(trials)
    )


def new_sources(trials: Sequence[Trial]) -> Iterator[Metric]:
    """The verdict on sets that were left out whole."""
    for source in LEFT_OUT_SOURCES:
        metrics = classification(source, labelled(trials, source))
        # Elsewhere "abnormal" is mostly disease that cannot be heard.
        yield from metrics if source in (CIRCOR, "training-c") else metrics[3:]
        healthy = [each for each in labelled(trials, source) if not each.recording.abnormal]
        yield share(f"{source}: false alarms", healthy, says(ABNORMAL))
        yield share(f"{source}: healthy but inconclusive", healthy, says(INCONCLUSIVE))


def subgroups(trials: Sequence[Trial]) -> Iterator[Metric]:
    """CirCor's verdicts by age and by the murmur's grade."""
    for age in ("Neonate", "Infant", "Child", "Adolescent"):
        yield from classification(age, [each for each in trials if each.recording.facts["Age"] == age])[2:]
    for grade in ("I/VI", "II/VI", "III/VI"):
        rows = [e for e in trials if e.recording.abnormal and e.recording.facts["Systolic murmur grading"] == grade]
        yield share(f"Grade {grade}: sensitivity", rows, says(ABNORMAL))


def robustness(trials: Sequence[Trial]) -> Iterator[Metric]:
    """What another device, noise, seams and a shift in time do to the result."""
    for change in DEVICE_CHANGES:
        rows = [each for each in trials if each.condition == change]
        yield share(f"Same verdict after {change}", rows, lambda e: e.before and e.before.verdict == e.result.verdict)
    for noise in ("white", "breath"):
        for snr in NOISE_SNRS_DB[1:]:
            rows = [each for each in trials if each.condition == f"{noise} {snr} dB"]
            yield share(f"Abnormal turned normal by {noise} noise at {snr} dB", rows, says(NORMAL))
    breathing = labelled([each for each in trials if each.condition == BREATHING], CIRCOR)
    yield from classification("CirCor under breath sound at 3 dB", breathing)[2:]
    yield _at_specificity("The same", breathing, 0.92)
    seams = [each for each in trials if each.condition == SEAMS]
    yield share("Healthy hearts that lose 5–30 ms every 0.5–1 s: S4, click or snap", seams, _names({S4, CLICK, SNAP}))
    yield share("The same: any extra sound but a split S2", seams, _names({S3, S4, CLICK, SNAP}))
    shifted = [each for each in trials if each.condition == SHIFTED]
    yield share(
        "Shifted by 3, 7 or 13 ms: verdict flips", shifted, lambda e: e.before and e.before.verdict != e.result.verdict
    )
    described = [each for each in shifted if each.before and each.before.murmur.findings]
    yield share(
        "The same: a murmur's words change", described, lambda e: e.before and _words(e.before) != _words(e.result)
    )


def _names(kinds: set[str]) -> Callable[[Trial], bool]:
    return lambda trial: any(each.kind in kinds for each in trial.result.extra_sounds)


def _words(result: Analysis) -> set[tuple[str | None, ...]]:
    return {(each.phase, each.timing, each.shape, each.pitch, each.loudness) for each in result.murmur.findings}


def cuts(trials: Sequence[Trial]) -> Iterator[Metric]:
    """The verdict on 3 s of sound."""
    normals = [each for each in trials if not each.recording.abnormal]
    murmurs = [each for each in trials if each.recording.abnormal]
    yield share("Normals called abnormal in 3 s", normals, says(ABNORMAL))
    yield share("Normals called normal in 3 s", normals, says(NORMAL))
    yield share("Murmurs found in 3 s", murmurs, lambda each: each.result.murmur.status == PRESENT)
    yield share("Murmurs called normal in 3 s", murmurs, says(NORMAL))


def gate(trials: Sequence[Trial]) -> Iterator[Metric]:
    """Whether sound without a heart is refused, and good recordings are not."""
    noises = [each for each in trials if each.recording.source == NOISE]
    breaths = [each for each in noises if each.recording.facts["kind"] == "lung"]
    others = [each for each in noises if each.recording.facts["kind"] in ("ambient", "speech")]
    yield share("Ambient sound and speech refused", others, says(INCONCLUSIVE))
    yield share("Breath recordings refused (a heart may be audible)", breaths, says(INCONCLUSIVE))
    for name, sources in {"CirCor and 2016": (CIRCOR, *PHYSIONET), "BMD-HS": (BMD_HS,), "Yaseen": (YASEEN,)}.items():
        good = [each for each in trials if each.recording.source in sources and each.recording.good_quality]
        yield share(f"Good recordings refused, {name}", good, says(INCONCLUSIVE))


def description(trials: Sequence[Trial]) -> Iterator[Metric]:
    """How often a murmur's words are the annotators'."""
    audible = [each for each in trials if circor_description(each.recording)]
    yield share("CirCor's audible systolic murmurs found", audible, lambda each: finding_in(each.result, "systole"))
    found = [each for each in audible if finding_in(each.result, "systole")]
    for aspect in ("timing", "shape", "pitch", "loudness"):
        truth = [circor_description(each.recording)[aspect] for each in found]
        right = [getattr(finding_in(e.result, "systole"), aspect) == t for e, t in zip(found, truth, strict=True)]
        yield metric_of(f"Same {aspect} as CirCor's label", np.mean, found, right)


def added_murmurs(trials: Sequence[Trial]) -> Iterator[Metric]:
    """Whether a simulated murmur is found in its phase, and with its length."""
    for (condition, by), phase in product({ADDED: "", ADDED_BY_RME: ", by the RME"}.items(), ("systole", "diastole")):
        rows = [each for each in trials if each.condition == condition and each.added and each.added[0] == phase]
        leads = [each.result.murmur.findings[:1] for each in rows]
        right = [bool(lead) and lead[0].phase == phase for lead in leads]
        yield metric_of(f"Strongest finding is in {phase}{by}", np.mean, rows, right)
        found = [(row, lead[0]) for row, lead, hit in zip(rows, leads, right, strict=True) if hit]
        errors = [abs(finding.duration_ms - row.added[1]) for row, finding in found if row.added]
        yield metric_of(f"Median duration error in {phase}{by}, ms", np.median, [row for row, _ in found], errors)
