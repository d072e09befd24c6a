"""What a heart rate means at the patient's age."""

from dataclasses import replace
from math import inf

from .result import ADULT_AGE, FAST, SLOW, USUAL, Analysis
from .terms import RateForAge

# Up to each age in years: the lowest and highest usual rate. Children's are the 1st and 99th centiles of
# Fleming et al., Lancet 2011.
_USUAL: dict[float, tuple[int, int]] = {
    1 / 52: (90, 164),  # a week
    0.25: (107, 181),
    0.5: (104, 175),
    0.75: (98, 168),
    1: (93, 161),
    1.5: (88, 156),
    2: (82, 149),
    3: (76, 142),
    4: (70, 136),
    6: (65, 131),
    8: (59, 123),
    12: (52, 115),
    15: (47, 108),
    ADULT_AGE: (43, 104),
    inf: (50, 100),
}
# Beyond these, an ECG is advised whatever the sound.
_NOT_EXTREME = {1: (70, 210), 5: (55, 180), 12: (42, 170), ADULT_AGE: (38, 150), inf: (40, 130)}
# Beyond these, it is advised today.
_NOT_DANGEROUS = {1: (70, 210), 5: (50, 180), 12: (40, 180), ADULT_AGE: (33, 180), 40: (33, 150), inf: (40, 150)}
_NOT_DANGEROUS_AT_SOME_AGE = 33, 219
NERVES_BPM = 20  # what being examined may add to the highest usual rate


def is_a_child(age_years: float | None) -> bool:
    """Whether the patient is known to be under ADULT_AGE."""
    return age_years is not None and age_years < ADULT_AGE


def rate_for_age(bpm: float | None, age_years: float | None) -> RateForAge | None:
    """SLOW, USUAL or FAST. Without an age, slow or fast only if it would be so at any age, and otherwise None."""
    if bpm is None:
        return None
    low, high = _limits(_USUAL, age_years)
    if round(bpm) < low:
        return SLOW
    if round(bpm) > high:
        return FAST
    if age_years is None:
        return None
    return USUAL


def is_very_fast(bpm: float, age_years: float | None) -> bool:
    """Whether it is faster than nerves explain."""
    _, high = _limits(_USUAL, age_years)
    return round(bpm) > high + NERVES_BPM


def is_mildly_fast(bpm: float | None, age_years: float | None) -> bool:
    """Whether it is a child's rate that nerves explain. An infant's is not: there it may be all that shows."""
    if bpm is None or age_years is None or not 1 <= age_years < ADULT_AGE:
        return False
    return rate_for_age(bpm, age_years) == FAST and not is_very_fast(bpm, age_years)


def is_extreme(bpm: float, age_years: float | None) -> bool:
    """Whether it calls for an ECG. With no age, a rate that is too fast even for a baby does."""
    if age_years is None and rate_for_age(bpm, None) == FAST:
        return True
    low, high = _limits(_NOT_EXTREME, age_years)
    return not low <= round(bpm) <= high


def is_dangerous(bpm: float, age_years: float | None) -> bool:
    """Whether it calls for an ECG today."""
    if age_years is None:
        low, high = _NOT_DANGEROUS_AT_SOME_AGE
    else:
        low, high = _limits(_NOT_DANGEROUS, age_years)
    return not low <= round(bpm) <= high


def at_age(result: Analysis, age_years: float | None) -> Analysis:
    """The result for a patient of this age. The verdict is kept, so one with an S3 must be analysed again."""
    # One site cannot tell a child's systolic murmur from a septal defect's; the exam's differential does that.
    lesion = result.sounds_most_like
    if is_a_child(age_years) and lesion in ("AS", "MR"):
        lesion = None
    rate = rate_for_age(result.heart_rate_bpm, age_years)
    return replace(result, age_years=age_years, rate_for_age=rate, sounds_most_like=lesion)


def _limits(table: dict[float, tuple[int, int]], age_years: float | None) -> tuple[int, int]:
    """The lowest and highest rate at this age, or the widest at any age."""
    if age_years is None:
        lows, highs = zip(*table.values(), strict=True)
        return min(lows), max(highs)
    return next(limits for age, limits in table.items() if age_years < age)
