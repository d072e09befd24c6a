"""The evaluation's output: Markdown tables and a picture of three curves."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np
from sklearn.calibration import calibration_curve
from sklearn.metrics import roc_curve

from pcg_desktop.analysis.models.default_model import Models
from pcg_desktop.analysis.models.exam_model import ExamModel
from pcg_desktop.analysis.result import INCONCLUSIVE, NORMAL
from pcg_desktop.training.data.datasets import BMD_HS, CIRCOR, YASEEN
from pcg_desktop.training.data.examples import ORIGINAL

from .bench import Trial
from .metrics.metric import Metric, labelled, truth_and_probability
from .metrics.recordings import new_sources
from .metrics.table import UNHEARD, WHOLE_VISITS, all_metrics
from .metrics.visits import ENDINGS, GROUPS
from .sounds.device_changes import NOISE_SNRS_DB

FIGURES_FILE, METHODS_FILE, CURVES_FILE = "figures.md", "method-figures.md", "evaluation.png"
_HEADING = "Measure", "Value", "95 % interval", "n"


def markdown(title: str, rows: Iterable[Sequence[str]]) -> str:
    """A section with one table, whose first row is its heading."""
    heading, *body = rows
    rule = ["---" for _ in heading]
    lines = [f"| {' | '.join(cells)} |" for cells in (heading, rule, *body)]
    return "\n".join([f"## {title}", "", *lines, ""])


def unheard_table(trials: Sequence[Trial]) -> str:
    """The one section of the figures in which two seeds differ most."""
    return markdown(UNHEARD, [_HEADING, *(each.cells() for each in new_sources(trials) if each.count)])


def figures_page(trials: Sequence[Trial], models: Models, exam_model: ExamModel) -> str:
    """Every metric as Markdown."""
    sections = all_metrics(trials, exam_model)
    opening = (
        f"# Figures\n\n`pcg-desktop evaluate` wrote this page for the models `{models.name}` and `{exam_model.name}`.\n"
        "[Training and evaluation](training.md#how-the-figures-are-measured) explains how each figure is measured.\n"
    )
    headline = markdown("The advice", _headline({each.name: each for each in sections[WHOLE_VISITS]}))
    parts = [opening, headline, f"![ROC, calibration and noise curves]({CURVES_FILE})\n"]
    for title, metrics in sections.items():
        parts.append(markdown(title, [_HEADING, *(each.cells() for each in metrics)]))
    return "\n".join(parts)


def _headline(metrics: Mapping[str, Metric]) -> Iterator[Sequence[str]]:
    yield "At the end of the visit", "Referred", "Listen again", "No action", "Asked for a repeat on the way"
    for group in GROUPS:
        if f"{group}: referred" in metrics:
            shares = [metrics[f"{group}: {ending}"] for ending in ENDINGS]
            yield f"{group}, {shares[0].count} visits", *(f"{100 * each.values[0]:.0f} %" for each in shares)


def draw_curves(trials: Sequence[Trial], path: Path) -> None:
    """Writes a picture of the ROC, the calibration, and what noise does to abnormal recordings."""
    from matplotlib.figure import Figure  # the optional "plots" extra

    picture = Figure(figsize=(12, 4), layout="constrained")
    roc, calibration, noise = picture.subplots(1, 3)
    originals = [each for each in trials if each.condition == ORIGINAL]
    for source in (CIRCOR, BMD_HS, YASEEN):
        truth, probability = truth_and_probability(labelled([each for each in originals if each.new_subject], source))
        if len(set(truth)) == 2:
            roc.plot(*roc_curve(truth, probability)[:2], label=source)
    roc.set(title="ROC, new subjects", xlabel="False alarms", ylabel="Sensitivity")

    calibration.plot((0, 1), (0, 1), ":", color="grey")
    for source in (CIRCOR, BMD_HS):
        rows = [e for e in labelled(originals, source) if e.new_subject and e.result.probability_abnormal is not None]
        if rows:
            observed, stated = calibration_curve(*truth_and_probability(rows), n_bins=8)
            calibration.plot(stated, observed, "o-", label=source)
    calibration.set(title="Calibration, new subjects", xlabel="Stated probability", ylabel="Share abnormal")

    for name, colour in (("white", "C0"), ("breath", "C1")):
        levels = [[e.result.verdict for e in trials if e.condition == f"{name} {snr} dB"] for snr in NOISE_SNRS_DB]
        for verdict, style in ((NORMAL, "o-"), (INCONCLUSIVE, "s--")):
            shares = [verdicts.count(verdict) / len(verdicts) if verdicts else np.nan for verdicts in levels]
            noise.plot(NOISE_SNRS_DB, shares, style, color=colour, label=f"{name}: turned {verdict}")
    noise.set(title="Abnormal recordings in noise", xlabel="Signal to noise, dB", ylabel="Share")
    noise.invert_xaxis()
    for axes in (roc, calibration, noise):
        axes.legend(frameon=False)
    picture.savefig(path, dpi=80)
