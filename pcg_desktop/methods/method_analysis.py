"""An analysis whose verdict is a published method's. Our own gate and segmenter supply the rest."""

from dataclasses import replace

import numpy as np

from pcg_desktop.analysis import recording_wording
from pcg_desktop.analysis.beats.frontend import prepare
from pcg_desktop.analysis.findings.murmur import find_murmurs
from pcg_desktop.analysis.models.default_model import active_models
from pcg_desktop.analysis.pipeline import analyze_samples
from pcg_desktop.analysis.result import ABNORMAL, INCONCLUSIVE, NORMAL, PRESENT, Analysis, Murmur
from pcg_desktop.analysis.terms import Verdict
from pcg_desktop.common.translation import tr

from . import DEFAULT, PAPERS, method_named
from .measured_accuracy import measured_accuracy
from .method_model import POOR_QUALITY, active_model
from .protocol import excerpt_of

_NO_CYCLE = tr("This method found no cardiac cycle: record again, or use the default method.")
_POOR = tr("This method rates the recording as poor: record again, or use the default method.")
_CLASS_NAMES = recording_wording.VALVE_NAMES | {
    "MVP": tr("mitral valve prolapse"),
    "pathological": tr("a pathological murmur"),
    # The measured figures (docs/methods.md) are far from letting anyone be told that a murmur is innocent.
    "innocent": tr("a murmur of unknown significance"),
}


def analyze_by(method: str, samples: np.ndarray, site: str | None = None, age_years: float | None = None) -> Analysis:
    """Analyses one recording by DEFAULT or by one of PAPERS, with the models in use. `samples` is mono at RATE."""
    models = active_models()
    own = analyze_samples(samples, models, site, age_years=age_years)
    if method == DEFAULT:
        return own
    model = active_model(method)
    shared = _without_own_findings(own, method, model.name)
    segmented = None
    if own.segments:
        segmented = models.segment(prepare(samples))
    if segmented is None:
        if own.verdict == INCONCLUSIVE:
            return shared  # it already names the cause
        return _inconclusive(shared, _NO_CYCLE)

    measurement = method_named(method).measure(excerpt_of(samples, segmented))
    if measurement is None:
        return _inconclusive(shared, _NO_CYCLE)
    label, probability = model.classify(measurement.features)
    if label == POOR_QUALITY:
        return _inconclusive(shared, _POOR)

    verdict, murmur = NORMAL, Murmur()
    if label != model.labels[0]:  # the normal class comes first
        verdict = ABNORMAL
        findings = find_murmurs(segmented, {}, measurement.murmurs, present=False)
        if findings:
            murmur = Murmur(status=PRESENT, findings=findings)
    closest_class, explanation = _class_and_explanation(method, model.name, label, verdict)
    return replace(
        shared,
        verdict=verdict,
        borderline=verdict == ABNORMAL and probability < 0.5,
        probability_abnormal=round(probability, 4),
        quality=replace(own.quality, usable=True, reasons=(), obstacle=None),
        murmur=murmur,
        closest_class=closest_class,
        explanation=explanation,
    )


def _without_own_findings(own: Analysis, method: str, model_name: str) -> Analysis:
    """The beats, the rhythm and the quality stay. The method alone speaks of murmurs."""
    evidence = own.evidence
    if evidence:
        evidence = replace(evidence, murmur_log_odds=())
    return replace(
        own,
        method=method,
        model=model_name,
        borderline=False,
        murmur=Murmur(),
        extra_sounds=(),
        valve_patterns=None,
        sounds_most_like=None,
        evidence=evidence,
    )


def _class_and_explanation(method: str, model_name: str, label: str, verdict: Verdict) -> tuple[str, str]:
    authors = PAPERS[method]
    accuracy = measured_accuracy(model_name)
    if accuracy and not accuracy.beats_chance:  # so it has no business naming a disease
        return verdict, tr(
            "The method of {authors} calls it {verdict}, but did no better than chance on an unseen stethoscope.",
            authors=authors,
            verdict=tr(verdict),
        )
    name = _CLASS_NAMES.get(label, label)
    return name, tr("By the method of {authors}, it sounds most like: {label}.", authors=authors, label=name)


def _inconclusive(result: Analysis, cause: str) -> Analysis:
    quality = replace(result.quality, usable=False, reasons=(cause,))
    return replace(result, verdict=INCONCLUSIVE, probability_abnormal=None, quality=quality, explanation=cause)
