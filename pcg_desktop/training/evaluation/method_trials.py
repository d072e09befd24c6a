"""The tables of the published methods."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from joblib import Parallel, delayed
from threadpoolctl import threadpool_limits

from pcg_desktop.analysis.models.default_model import load_models
from pcg_desktop.methods import DEFAULT
from pcg_desktop.methods.measured_accuracy import MeasuredAccuracy
from pcg_desktop.methods.method_model import load_method_model
from pcg_desktop.training.data.datasets import CIRCOR
from pcg_desktop.training.data.examples import ORIGINAL
from pcg_desktop.training.data.folds import WITHOUT_CIRCOR
from pcg_desktop.training.fitting.methods import Rows
from pcg_desktop.training.fitting.trainer import Trainer

from . import paper_tables
from .bench import Trial
from .compare_methods import PROTOCOLS, compare, seconds_per_recording
from .metrics.metric import Metric, labelled
from .metrics.recordings import classification
from .report import markdown

_HEADING = (
    "Method",
    "Paper's figure",
    "Paper's protocol",
    "Ours by that protocol",
    "By subject",
    "Unseen source",
    "Time for 20 s",
)
_OPENING = "# Figures of the published methods\n\n`pcg-desktop evaluate` wrote this page. See [methods](methods.md).\n"


@dataclass(frozen=True)
class _Outcome:
    model: str  # its name
    cells: Sequence[str]  # of its row, from the paper's figure to ours by subject
    unseen_source: str
    unseen: Metric
    tables: list[str]  # further ones, in Markdown


def evaluate_methods(
    trainer: Trainer, methods: Sequence[str], folder: Path, trials: Sequence[Trial], jobs: int
) -> tuple[str, dict[str, MeasuredAccuracy]]:
    """The page of the methods' figures in Markdown, and each model's accuracy on an unseen source.

    `folder` holds the fitted models; `trials` are the default's, if it is among the methods.
    """
    originals = [each for each in trials if each.condition == ORIGINAL]
    work = []
    for method in methods:
        if method == DEFAULT:
            work.append(delayed(_default)(trainer, folder, originals))
        else:
            work.append(delayed(_published)(trainer, folder, method))

    rows, further, records = [], [], {}
    for method, outcome in zip(methods, Parallel(jobs)(work), strict=True):
        with threadpool_limits(1):
            milliseconds = 1000 * seconds_per_recording(method, trainer.recordings)
        unseen = f"{_shown(outcome.unseen)}, {outcome.unseen_source}"
        rows.append((f"`{outcome.model}`", *outcome.cells, unseen, f"{milliseconds:.0f} ms"))
        further += outcome.tables
        records[outcome.model] = _accuracy_of(outcome)
    return "\n".join([_OPENING, markdown("All methods", [_HEADING, *rows]), *further]), records


def _accuracy_of(outcome: _Outcome) -> MeasuredAccuracy:
    low, high = outcome.unseen.interval
    return MeasuredAccuracy(
        outcome.unseen_source,
        balanced_accuracy=round(float(outcome.unseen.values[0]), 3),
        low=round(float(low), 3),
        high=round(float(high), 3),
    )


def _default(trainer: Trainer, folder: Path, trials: Sequence[Trial]) -> _Outcome:
    children = labelled(trials, CIRCOR)
    by_subject = classification("", [each for each in children if each.new_subject])[0]
    unseen = classification("", [each for each in children if each.new_source])[0]
    with threadpool_limits(1):
        curve = paper_tables.learning_curve(trainer.recordings, trainer.fit(WITHOUT_CIRCOR))
        learning = markdown("Learning from a clinic's cases", curve)
    cells = "–", "–", "–", _shown(by_subject)  # it has no paper
    return _Outcome(load_models(folder).name, cells, CIRCOR, unseen, [learning])


def _published(trainer: Trainer, folder: Path, method: str) -> _Outcome:
    model = load_method_model(folder / f"{method}.npz")
    protocol = PROTOCOLS[method]
    with threadpool_limits(1):
        found = compare(method, trainer, model)
        tables = list(_further_tables(method, trainer, found.rows))
    cells = protocol.reported, protocol.description, _shown(found.as_in_paper), _shown(found.by_subject)
    return _Outcome(model.name, cells, protocol.unseen, found.unseen, tables)


def _further_tables(method: str, trainer: Trainer, rows: Rows) -> Iterator[str]:
    if method == "sample-entropy":
        yield markdown("Sample entropy in noise", paper_tables.banerjee_noise(trainer.recordings))
    elif method == "multidomain":
        yield markdown("Multidomain features ranked", paper_tables.tang_ranking(rows))
        yield markdown("Multidomain score by number of features", paper_tables.tang_top_features(rows))
    elif method == "newborn":
        yield markdown("Classifiers for innocent against pathological", paper_tables.amiri_classifiers(rows))


def _shown(metric: Metric) -> str:
    low, high = metric.interval
    return f"{metric.values[0]:.2f} ({low:.2f}–{high:.2f})"
