"""The model of the whole exam: is there a murmur, has enough been heard, and which valve is it?

It is a set of logistic scores on `exam_features`, fitted on analyses by models that had not seen their subjects.
"""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cache
from math import exp, isnan
from pathlib import Path

from pcg_desktop.analysis.exam_features import Row, exam_features
from pcg_desktop.analysis.result import Analysis, ValvePatterns
from pcg_desktop.common.bundled import bundled
from pcg_desktop.common.durable import write_whole

FILE = "assessment.json"
_FORMAT = 3  # it adds `worth_listening`


@dataclass(frozen=True)
class Score:
    """Log odds. A feature that is unknown counts as its mean."""

    offset: float
    terms: dict[str, list[float]]  # by feature: its mean and its weight

    def probability(self, row: Row) -> float:
        total = sum(weight * (row[name] - mean) for name, (mean, weight) in self.terms.items() if not isnan(row[name]))
        return 1 / (1 + exp(-self.offset - total))


@dataclass(frozen=True)
class Odds:
    """Probabilities, or the limits that they are held against."""

    present: float  # that there is a murmur
    unknown: float  # that no listener could tell
    diastolic: float  # of the sounds of mitral stenosis or aortic regurgitation


@dataclass(frozen=True)
class ExamModel:
    scores: dict[str, Score]  # one for each of Odds
    valves: dict[str, Score]  # one for each of ValvePatterns, among patients with disease; or none
    worth_a_repeat: Odds  # from these limits on, a site is asked for once more;
    worth_listening: Odds  # from these, the clinician is asked to listen when no repeat is left;
    confirmed: Odds  # and from these, the finding is taken as sure

    @property
    def name(self) -> str:
        return f"exam-{_FORMAT}-{hashlib.sha256(json.dumps(asdict(self)).encode()).hexdigest()[:8]}"

    def odds(self, results: Sequence[Analysis]) -> Odds:
        row = exam_features(results)
        return Odds(**{name: score.probability(row) for name, score in self.scores.items()})

    def valve_patterns(self, results: Sequence[Analysis]) -> ValvePatterns | None:
        row = exam_features(results)
        found = {valve: round(score.probability(row), 3) for valve, score in self.valves.items()}
        return ValvePatterns(**found) if found else None

    def save(self, path: Path) -> None:
        write_whole(path, json.dumps({"format": _FORMAT, **asdict(self)}, indent=1).encode() + b"\n")


def load_exam_model(path: Path) -> ExamModel:
    stored = json.loads(path.read_bytes())
    scores, valves = ({name: Score(**each) for name, each in stored[part].items()} for part in ("scores", "valves"))
    repeat = Odds(**stored["worth_a_repeat"])
    listen = Odds(**stored["worth_listening"]) if "worth_listening" in stored else repeat
    return ExamModel(scores, valves, repeat, listen, Odds(**stored["confirmed"]))


@cache
def bundled_exam_model() -> ExamModel:
    return load_exam_model(bundled("models") / FILE)
