"""Each bundled model's measured accuracy on a stethoscope that it was not fitted on. `evaluate` writes the file."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path

from pcg_desktop.common.bundled import bundled
from pcg_desktop.common.durable import write_whole

FILE = "measured.json"
_FORMAT = 1


@dataclass(frozen=True)
class MeasuredAccuracy:
    source: str
    balanced_accuracy: float
    low: float  # the 95 % interval
    high: float

    @property
    def beats_chance(self) -> bool:
        """Whether the whole interval lies above one half."""
        return round(self.low, 2) > 0.5  # as it is shown


def measured_accuracy(model_name: str) -> MeasuredAccuracy | None:
    """The named model's measured accuracy. None for a retrained model, or the user's own."""
    path = bundled("models") / FILE
    if not path.exists():
        return None
    found = json.loads(path.read_text())["models"].get(model_name)
    if not found:
        return None
    return MeasuredAccuracy(**found)


def save_measured_accuracy(records: Mapping[str, MeasuredAccuracy], path: Path) -> None:
    """Writes the `records`, which are keyed by their models' names, whole or not at all."""
    models = {name: asdict(record) for name, record in records.items()}
    text = json.dumps({"format": _FORMAT, "models": models}, indent=1) + "\n"
    write_whole(path, text.encode())
