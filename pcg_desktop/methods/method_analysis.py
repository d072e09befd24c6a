"""An analysis whose verdict is a published method's. Our own gate and segmenter supply the rest."""

from dataclasses import replace

import numpy as np

from pcg_desktop.analysis import recording_wording
from pcg_desktop.analysis.beats.frontend import prepare
from pcg_desktop.analysis.findings.murmur import find_murmurs
from pcg_desktop.analysis.models.default_model import active_models
from pcg_desktop.analysis.pipeline import analyze_samples
from pcg_desktop.analysis.result import ABNORMAL, INCONCLUSIVE, NORMAL, PRESENT, Analysis, Murmur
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
    """`samples` is mono at RATE."""
    models = active_models()
    own = analyze_samples(samples, models, site, age_years=age_years)
    if method == DEFAULT:
        return own
    model = active_model(method)
    shared = replace(
        own,
        method=method,
        model=model.name,
        borderline=False,
        murmur=Murmur(),
        extra_sounds=(),
        valve_patterns=None,
        sounds_most_like=None,
        evidence=own.evidence and replace(own.evidence, murmur_log_odds=()),  # the method alone speaks of murmurs
    )
    segmented = models.segment(prepare(samples)) if own.segments else None
    if segmented is None:
        return shared if own.verdict == INCONCLUSIVE else _inconclusive(shared, _NO_CYCLE)
    measurement = method_named(method).measure(excerpt_of(samples, segmented))
    if measurement is None:
        return _inconclusive(shared, _NO_CYCLE)
    label, probability = model.classify(measurement.features)
    if label == POOR_QUALITY:
        return _inconclusive(shared, _POOR)
    normal = label == model.labels[0]
    name, record = _CLASS_NAMES.get(label, label), measured_accuracy(model.name)
    explanation = tr("By the method of {authors}, it sounds most like: {label}.", authors=PAPERS[method], label=name)
    if record and not record.beats_chance:  # so it has no business naming a disease
        name = NORMAL if normal else ABNORMAL
        explanation = tr(
            "The method of {authors} calls it {verdict}, but did no better than chance on an unseen stethoscope.",
            authors=PAPERS[method],
            verdict=tr(name),
        )
    findings = () if normal else find_murmurs(segmented, {}, measurement.murmurs, present=False)
    return replace(
        shared,
        verdict=NORMAL if normal else ABNORMAL,
        borderline=not normal and probability < 0.5,
        probability_abnormal=round(probability, 4),
        quality=replace(own.quality, usable=True, reasons=(), obstacle=None),
        murmur=Murmur(status=PRESENT, findings=findings) if findings else Murmur(),
        closest_class=name,
        explanation=explanation,
    )


def _inconclusive(result: Analysis, cause: str) -> Analysis:
    quality = replace(result.quality, usable=False, reasons=(cause,))
    return replace(result, verdict=INCONCLUSIVE, probability_abnormal=None, quality=quality, explanation=cause)
