"""Sound that was too loud for its recorder: cut off at the limits (clipping), or wrapped round them (overflow)."""

import numpy as np

from pcg_desktop.dsp.sampling import RATE

_BINS = 100  # of the amplitude's histogram
_AT_THE_END = 5  # bins
_PILE_WIDTH, _INSIDE_REACH = 3, 12  # bins: of a pile, and from a limit to the last one that it is compared with
_PILE, _TONE_PILE = 1.6, 3.0  # samples at a limit, against as many levels just inside it
_OTHER_PILES = 0.75  # how much a pile just inside the limit counts against it
_CHANCE = 3  # standard deviations of a count
_LEAP, _STEEPEST = 0.55, 0.4  # of the whole range: within two samples, and within one
_AROUND_LEAP = np.arange(-3, 6)  # four samples up to a leap, the one within it, and four from its end on
_FALLING = np.array([1, 1, -1, -1])  # its product with four samples is positive if they fall
_STEP = 0.35  # of the range, between the millisecond before a leap and the one after it
_SUDDEN = 4  # times the slope beside it
_MAY_WRAP = 0.3  # of the range, within one sample
_LONGEST_SWING, _MOST_TURNS = RATE // 10, 6  # beyond a limit, in samples and in ranges
_EXACT, _TRIAL = 0.1, 100  # the prediction's mean error at the leaps, in ranges; and the leaps before giving up
_WORST_ERROR = 0.5  # in ranges
_ORDER = 8  # of the linear prediction
_NONE = np.zeros(0, int)


def clipped_samples(samples: np.ndarray) -> np.ndarray:
    """The indices of the samples at a limit.

    A limit shows as a pile near an end of the amplitude's histogram. After resampling it lies inside the extremes,
    because the flat tops ripple.
    """
    if len(samples) < RATE:
        return _NONE
    span = np.ptp(samples)
    if not span:
        return _NONE
    bins_per_unit = (_BINS - 0.01) / span  # so that the highest sample still falls in the last bin
    bins = ((samples - samples.min()) * bins_per_unit).astype(np.int16)
    counts = np.bincount(bins, minlength=_BINS)
    bottom, top = _limit(counts), _limit(counts[::-1])

    limits = [limit for limit in (bottom, top) if limit is not None]
    # One pile well inside the extremes is a peak that repeats, as in a looped clip.
    is_limited = len(limits) == 2 or any(limit < _AT_THE_END for limit in limits)
    if not is_limited:
        return _NONE
    is_clipped = np.zeros(_BINS, bool)
    if bottom is not None:
        is_clipped[: bottom + 2] = True  # up to the bin just inside it
    if top is not None:
        is_clipped[-(top + 2) :] = True
    return np.flatnonzero(is_clipped[bins])


def _limit(counts: np.ndarray) -> int | None:
    """The bin at which samples pile up near the start of a histogram. None if they do not."""
    piles = np.convolve(np.append(0, counts), np.ones(_PILE_WIDTH), "valid")  # each bin with its two neighbours
    middle = int(np.searchsorted(counts.cumsum(), counts.sum() / 2))
    deepest = min(middle // 2, _BINS // 4)
    limit = int(piles[: deepest + 1].argmax())
    inside = slice(limit + _PILE_WIDTH, limit + _INSIDE_REACH)
    if inside.stop >= middle:
        return None

    # Coarse rounding piles samples up too, but leaves the levels between the piles empty.
    highest_inside = piles[inside].max()
    usual = max(counts[inside].mean() * _PILE_WIDTH, _OTHER_PILES * highest_inside, _PILE_WIDTH)
    if limit < 2:  # a tone dwells near its peaks too, but that pile tapers inwards
        usual = max(usual, _TONE_PILE / _PILE * highest_inside)
    if piles[limit] > _PILE * usual + _CHANCE * usual**0.5:
        return limit
    return None


def overflow_leaps(samples: np.ndarray) -> np.ndarray:
    """The indices at which the sound leaps from one end of its range to the other, and is calm on both sides.

    A click, a high tone or the flank of a clipped wave may cross the range as fast, but does not rest on both sides.
    """
    if len(samples) < RATE:
        return _NONE
    span = np.ptp(samples)
    leaps = samples[2:] - samples[:-2]
    at = np.flatnonzero(np.abs(leaps) > _LEAP * span)
    has_room = (at + _AROUND_LEAP[0] >= 0) & (at + _AROUND_LEAP[-1] < len(samples) - 1)
    at = at[has_room]

    # A row for each leap, turned so that it goes up.
    around = np.sign(leaps[at])[:, None] * samples[at[:, None] + _AROUND_LEAP] / span
    before, across, after = around[:, :4], around[:, 3:6], around[:, 5:]
    is_step = after[:, :2].min(axis=1) - before[:, -2:].max(axis=1) > _STEP
    steepest = np.diff(across).max(axis=1)
    slope_beside = np.abs(np.hstack([np.diff(before), np.diff(after)])).mean(axis=1)
    is_sudden = steepest > np.maximum(_STEEPEST, _SUDDEN * slope_beside)
    # The sound was falling towards one limit, and goes on falling from the other.
    carries_on = (before @ _FALLING > 0) & (after @ _FALLING > 0)
    at = at[is_step & is_sudden & carries_on]

    is_first = np.diff(at, prepend=-2) > 1  # one leap can show at two neighbouring samples
    return at[is_first] + 1


def unwrapped(samples: np.ndarray) -> np.ndarray | None:
    """The sound as it was before it overflowed. None if that cannot be had, as when it was resampled afterwards.

    Each sample gets the whole number of ranges that brings it nearest to its prediction from the samples before.
    """
    span = float(np.ptp(samples))
    wrapped = samples.astype(float)
    steps = np.diff(wrapped)
    weights = _predictor(steps - span * np.round(steps / span))
    leaps = np.flatnonzero(np.abs(steps) > _MAY_WRAP * span) + 1

    repaired = wrapped.copy()
    errors: list[float] = []
    done = len(weights)  # the first samples have too few before them to be predicted
    for start in leaps.tolist():
        if start < done:
            continue
        done, errors_of_swing = _unwrap_swing(repaired, wrapped, start, weights, span)
        errors += errors_of_swing
        if len(errors) >= _TRIAL and np.mean(errors) > 2 * _EXACT:
            return None
    if errors and np.mean(errors) < _EXACT:
        return repaired.astype(np.float32)
    return None


def _unwrap_swing(
    repaired: np.ndarray, wrapped: np.ndarray, start: int, weights: np.ndarray, span: float
) -> tuple[int, list[float]]:
    """Mends `repaired` from `start` until the sound is back in its range.

    Returns the index after that, and the prediction's error at each leap on the way.
    """
    errors = []
    turns = 0  # ranges by which the sound lies beyond its limits
    for index in range(start, len(repaired)):
        predicted = weights @ repaired[index - len(weights) : index]
        ranges_off = (predicted - wrapped[index]) / span
        if round(ranges_off) != turns:
            turns = round(ranges_off)
            errors.append(abs(ranges_off - turns))
        repaired[index] += turns * span
        end = index + 1
        if end - start > _LONGEST_SWING or abs(turns) > _MOST_TURNS:  # a click misled the prediction
            repaired[start:end] = wrapped[start:end]
            return start + 1, [_WORST_ERROR]
        if not turns:
            return end, errors
    return len(repaired), errors


def _predictor(slopes: np.ndarray) -> np.ndarray:
    """Weights that predict a sample from those before it, oldest first."""
    autocorrelation = np.array([slopes[lag:] @ slopes[: len(slopes) - lag] for lag in range(_ORDER + 1)])
    lags = np.abs(np.subtract.outer(np.arange(_ORDER), np.arange(_ORDER)))
    ridge = 1e-3 * autocorrelation[0] * np.eye(_ORDER)
    on_slopes = np.linalg.solve(autocorrelation[lags] + ridge, autocorrelation[1:])  # Yule and Walker's equations
    # A slope is a difference of samples, so the filter that gives its error can be written for the samples.
    error_filter = np.convolve(np.append(1, -on_slopes), [1, -1])
    return -error_filter[1:][::-1]
