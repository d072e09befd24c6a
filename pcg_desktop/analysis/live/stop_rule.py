"""The rule that ends a recording once the exam would not ask for its site again."""

from collections.abc import Sequence
from itertools import pairwise
from math import log, sqrt

from pcg_desktop.analysis.models.exam_model import ExamModel
from pcg_desktop.analysis.result import ABNORMAL, CLEAR_PROBABILITY, INCONCLUSIVE, REGULAR, Analysis
from pcg_desktop.analysis.terms import Term

CHECKS_S = 10, 12, 15, 20, 25  # few, since each look is a chance to stop on a lucky score
LONGEST_S = 30
FEWEST_BEATS = 12  # clean ones
_UNEVEN_S = 20  # for a rhythm that is or may be irregular, since naming it takes many beats
_EARLY_BEAT = 0.75  # of the next beat's length
_SPREAD = 1.5  # the assumed standard deviation of one beat's log odds
_CAUTION = 3.3  # a normal needs this many times a finding's margin, since a missed murmur is the worst error
_NEVER_SURE = 1e-4  # keeps log odds finite
_BEATS_TO_DESCRIBE = 15  # a murmur that is not loud; on fewer, noise makes a soft one harsh


class StopState(Term):
    """ENOUGH, or why to go on."""

    ENOUGH = "enough"
    GATHERING = "gathering"
    NOISY = "noisy"
    CLOSE = "close"
    UNEVEN = "uneven"


ENOUGH, GATHERING, NOISY = StopState.ENOUGH, StopState.GATHERING, StopState.NOISY
CLOSE, UNEVEN = StopState.CLOSE, StopState.UNEVEN


class StopRule:
    def __init__(self, model: ExamModel, earlier: Sequence[Analysis] = ()) -> None:
        """`earlier` are this site's other takes, to which the new one will be added."""
        self._earlier = [each for each in earlier if each.verdict != INCONCLUSIVE]
        self.state = GATHERING
        self._model = model
        self._checked_at_s = 0.0

    def update(self, analysis: Analysis) -> StopState:
        """Takes the analysis of all the sound so far, at any interval. Returns ENOUGH, or why to go on."""
        if any(self._checked_at_s < each <= analysis.duration_s for each in CHECKS_S):
            self._checked_at_s, self.state = analysis.duration_s, self._judged(analysis)
        return self.state

    def is_clear(self, analysis: Analysis) -> bool:
        """Whether the beats still to come are unlikely to move the site into the exam's band of doubt.

        The mean of n beats differs from that of all N by a single beat's spread times the root of 1/n - 1/N.
        """
        if analysis.probability_abnormal is None or analysis.verdict == INCONCLUSIVE:
            return False
        odds, repeat = self._model.odds([*self._earlier, analysis]), self._model.worth_a_repeat
        share_to_come = max(0, 1 - analysis.duration_s / LONGEST_S)
        margin = _SPREAD * sqrt(share_to_come / max(analysis.beats_judged, 1))
        if analysis.verdict == ABNORMAL:
            over_confirmed = _log_odds(odds.present) - _log_odds(self._model.confirmed.present)
            over_clear = _log_odds(analysis.probability_abnormal) - _log_odds(CLEAR_PROBABILITY)
            return max(over_confirmed, over_clear) >= margin
        is_quiet = odds.unknown < repeat.unknown and odds.diastolic < repeat.diastolic
        return is_quiet and _log_odds(repeat.present) - _log_odds(odds.present) >= _CAUTION * margin

    def _judged(self, analysis: Analysis) -> StopState:
        if analysis.verdict == INCONCLUSIVE:
            return NOISY
        if analysis.beats_judged < FEWEST_BEATS:
            return NOISY if analysis.quality.noisy_intervals else GATHERING
        is_soft = any(each.loudness != "loud" for each in analysis.murmur.findings[:1])
        if not self.is_clear(analysis) or (is_soft and analysis.beats_judged < _BEATS_TO_DESCRIBE):
            return CLOSE
        if analysis.duration_s < _rhythm_needs_s(analysis):
            return UNEVEN
        return ENOUGH


def _log_odds(probability: float) -> float:
    return log((probability + _NEVER_SURE) / (1 - probability + _NEVER_SURE))


def _rhythm_needs_s(analysis: Analysis) -> int:
    """One early beat is not yet an irregular rhythm, but a second one would be."""
    if analysis.rhythm is None:
        return _UNEVEN_S if analysis.verdict == ABNORMAL else LONGEST_S
    cycles = (each.end_s - each.start_s for each in analysis.beat_intervals)
    has_early_beat = any(first < _EARLY_BEAT * second for first, second in pairwise(cycles))
    if analysis.rhythm != REGULAR or has_early_beat:
        return _UNEVEN_S
    return 0
