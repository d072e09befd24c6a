"""The tables of the published methods."""

from collections.abc import Iterator, Sequence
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
Outcome = tuple[str, Sequence[str], tuple[str, Metric], list[str]]  # model, cells, unseen source, further tables


def evaluate_methods(
    trainer: Trainer, methods: Sequence[str], folder: Path, trials: Sequence[Trial], jobs: int
) -> tuple[str, dict[str, MeasuredAccuracy]]:
    """`folder` holds the fitted models; `trials` are the default's, if it is among the methods."""
    own = [each for each in trials if each.condition == ORIGINAL]
    work = (
        delayed(_default)(trainer, folder, own) if m == DEFAULT else delayed(_published)(trainer, folder, m)
        for m in methods
    )
    rows, further, records = [], [], {}
    for method, (model, cells, (source, unseen), tables) in zip(methods, Parallel(jobs)(work), strict=True):
        with threadpool_limits(1):
            milliseconds = 1000 * seconds_per_recording(method, trainer.recordings)
        rows.append((f"`{model}`", *cells, f"{_shown(unseen)}, {source}", f"{milliseconds:.0f} ms"))
        further += tables
        records[model] = MeasuredAccuracy(
            source, *(round(float(each), 3) for each in (unseen.values[0], *unseen.interval))
        )
    opening = (
        "# Figures of the published methods\n\n`pcg-desktop evaluate` wrote this page. See [methods](methods.md).\n"
    )
    return "\n".join([opening, markdown("All methods", [_HEADING, *rows]), *further]), records


def _default(trainer: Trainer, folder: Path, trials: Sequence[Trial]) -> Outcome:
    children = labelled(trials, CIRCOR)
    by_subject = classification("", [each for each in children if each.new_subject])[0]
    unseen = classification("", [each for each in children if each.new_source])[0]
    with threadpool_limits(1):
        curve = paper_tables.learning_curve(trainer.recordings, trainer.fit(WITHOUT_CIRCOR))
        learning = markdown("Learning from a clinic's cases", curve)
    return load_models(folder).name, ("–", "–", "–", _shown(by_subject)), (CIRCOR, unseen), [learning]


def _published(trainer: Trainer, folder: Path, method: str) -> Outcome:
    model, protocol = load_method_model(folder / f"{method}.npz"), PROTOCOLS[method]

    def further() -> Iterator[str]:
        if method == "sample-entropy":
            yield markdown("Sample entropy in noise", paper_tables.banerjee_noise(trainer.recordings))
        elif method == "multidomain":
            yield markdown("Multidomain features ranked", paper_tables.tang_ranking(found.rows))
            yield markdown("Multidomain score by number of features", paper_tables.tang_top_features(found.rows))
        elif method == "newborn":
            yield markdown("Classifiers for innocent against pathological", paper_tables.amiri_classifiers(found.rows))

    with threadpool_limits(1):
        found = compare(method, trainer, model)
        cells = protocol.reported, protocol.description, _shown(found.as_in_paper), _shown(found.by_subject)
        return model.name, cells, (protocol.unseen, found.unseen), list(further())


def _shown(metric: Metric) -> str:
    return "{:.2f} ({:.2f}–{:.2f})".format(metric.values[0], *metric.interval)
