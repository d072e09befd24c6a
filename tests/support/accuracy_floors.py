"""The accuracy floors' trials. Run this file after a retraining, and it writes the floors anew.

Each floor is the worse end of its measure's 95 % interval, so another seed passes and a real loss fails. The shipped
models were fitted on every set but the teaching clips and SensSmartTech, so the rest are no measure of accuracy.
"""

import csv
import math
from pathlib import Path

from locations import public_recordings
from scipy.stats import beta

from pcg_desktop.analysis.models.default_model import bundled_models
from pcg_desktop.analysis.models.exam_model import bundled_exam_model
from pcg_desktop.training.data.datasets import YASEEN, load_all
from pcg_desktop.training.data.rhythm_strips import load_strips
from pcg_desktop.training.evaluation.bench import Bench
from pcg_desktop.training.evaluation.metrics.table import all_metrics
from pcg_desktop.training.evaluation.trials import all_trials

TABLE = Path(__file__).parents[1] / "training/accuracy_floors.csv"
AT_LEAST, AT_MOST = "at least", "at most"
_EVERY_NTH_SUBJECT = {"teaching": 1, "senssmarttech": 1, "noise": 1, "bmd-hs": 2, "circor": 8}
_EVERY_NTH_SUBJECT |= {"training-a": 10, "training-b": 3, "training-e": 4, "training-f": 2}
_EVERY_NTH_YASEEN_CLIP = 7
_ALTERED_SHARE = 0.5  # of the re-timed, spoiled and composed trials that a fold of the evaluation gets


def floors():
    """Rows of a measure's name, AT_LEAST or AT_MOST, and the limit."""
    with TABLE.open(encoding="utf-8", newline="") as file:
        return [(name, side, float(limit)) for name, side, limit in csv.reader(file)]


def measured(data):
    """The table of metrics by section, on a part of the recordings."""
    recordings, subjects = load_all(data), set()
    for source, step in _EVERY_NTH_SUBJECT.items():
        subjects.update(sorted({each.subject for each in recordings if each.source == source})[::step])
    chosen = [each for each in recordings if each.subject in subjects]
    chosen += [each for each in recordings if each.source == YASEEN][::_EVERY_NTH_YASEEN_CLIP]
    trials = all_trials(chosen, load_strips(data), Bench(bundled_models()), _ALTERED_SHARE)
    return all_metrics(trials, bundled_exam_model(), refit=False)


def _worse_end(metric, side):
    low, high = metric.interval
    if low == high and low in (0, 1):
        # Resampling cannot spread a share of none or all, so it gets the exact binomial interval.
        slack = beta.ppf(0.975, 1, metric.count)
        low, high = max(low - slack, 0), min(high + slack, 1)
    if side == AT_LEAST:
        return math.floor(1000 * low) / 1000
    return math.ceil(1000 * high) / 1000


if __name__ == "__main__":
    metrics = {each.name: each for section in measured(public_recordings()).values() for each in section}
    rows = []
    for name, side, before in floors():
        rows.append((name, side, _worse_end(metrics[name], side)))
        print(f"{name}: {metrics[name].values[0]:.3f}, {side} {rows[-1][2]}, was {before}")
    with TABLE.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)
