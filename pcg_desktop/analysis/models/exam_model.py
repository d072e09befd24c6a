"""The model of the whole exam: is there a murmur, has enough been heard, and which valve is it?

It is a set of logistic scores on `exam_features`, fitted on analyses by models that had not seen their subjects.
"""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import asdict, astuple, dataclass
from functools import cache
from math import exp, isnan, sqrt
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
        """For an exam with these features."""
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
    format: int = _FORMAT

    @property
    def name(self) -> str:
        """Such as "exam-3-1a2b3c4d". It ends in a hash of all that the model's file holds."""
        return f"exam-{self.format}-{hashlib.sha256(json.dumps(self._stored()).encode()).hexdigest()[:8]}"

    def odds(self, results: Sequence[Analysis]) -> Odds:
        """Of at least one judged recording."""
        row = exam_features(results)
        return Odds(**{name: score.probability(row) for name, score in self.scores.items()})

    def valve_patterns(self, results: Sequence[Analysis]) -> ValvePatterns | None:
        """The probability of each lesion in an adult who has one. None if the model was fitted without adults."""
        row = exam_features(results)
        found = {valve: round(score.probability(row), 3) for valve, score in self.valves.items()}
        return ValvePatterns(**found) if found else None

    def save(self, path: Path) -> None:
        """As JSON, whole or not at all."""
        write_whole(path, json.dumps({"format": self.format, **self._stored()}, indent=1).encode() + b"\n")

    def _stored(self) -> dict[str, object]:
        stored = asdict(self)
        del stored["format"]
        if self.format < _FORMAT:
            del stored["worth_listening"]
        return stored


def load_exam_model(path: Path) -> ExamModel:
    """From a file of this format or of format 2."""
    stored = json.loads(path.read_bytes())
    scores = {name: Score(**each) for name, each in stored["scores"].items()}
    valves = {name: Score(**each) for name, each in stored["valves"].items()}
    repeat, confirmed = Odds(**stored["worth_a_repeat"]), Odds(**stored["confirmed"])
    listen = _between(repeat, confirmed)
    if "worth_listening" in stored:
        listen = Odds(**stored["worth_listening"])
    return ExamModel(scores, valves, repeat, listen, confirmed, stored["format"])


def _between(lower: Odds, upper: Odds) -> Odds:
    """Their geometric means, for a model of format 2, which has no limits for listening again."""
    return Odds(*(sqrt(low * high) for low, high in zip(astuple(lower), astuple(upper), strict=True)))


@cache
def bundled_exam_model() -> ExamModel:
    """The one that ships. A user has none of their own."""
    return load_exam_model(bundled("models") / FILE)
