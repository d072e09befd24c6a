"""What is written for speed gives the same as the plain way."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pcg_desktop.analysis.beats.frontend import relative_levels
from pcg_desktop.dsp import ranks
from pcg_desktop.dsp.bands import CENTRES_HZ, band_power
from pcg_desktop.dsp.hsmm import decode_ring
from pcg_desktop.dsp.sampling import RATE, decibels

seeds = st.integers(0, 10_000)


@given(seeds, st.integers(1, 30) | st.integers(1000, 3000), st.floats(0, 1), st.sampled_from([(), (3,), (2, 3)]))
def test_quantiles_are_numpys(seed, count, share, shape):
    rng = np.random.default_rng(seed)
    values, weights = rng.integers(0, 9 * count, (count, *shape)), rng.random(count)
    assert ranks.median(values) == pytest.approx(np.median(values, axis=0))
    assert ranks.quantile(values, share) == pytest.approx(np.quantile(values, share, axis=0))
    assert ranks.quantile(values, (share, 1)) == pytest.approx(np.quantile(values, (share, 1), axis=0))
    if not shape:
        assert ranks.weighted_median(values, weights) == np.quantile(
            values, 0.5, weights=weights, method="inverted_cdf"
        )


def test_band_power_is_that_of_the_whole_filters():
    samples = np.random.default_rng(0).standard_normal(3 * RATE)
    hz, centres = np.arange(len(samples)) / 3, CENTRES_HZ[:, None]
    gains = np.exp(-0.5 * ((hz - centres) / (9 + 0.07 * centres)) ** 2) * (1 - np.exp(-((hz / 14) ** 4)))
    envelopes = 4 * np.fft.ifft(np.fft.fft(samples) * gains)[:, ::4]
    expected = (np.abs(envelopes) ** 2).reshape(len(CENTRES_HZ), -1, 5).sum(axis=2).T
    assert decibels(band_power(samples)[60:-60]) == pytest.approx(decibels(expected[60:-60]), abs=0.1)


def test_levels_follow_straight_lines_between_the_windows_medians():
    power = np.random.default_rng(0).gamma(2, 1, (1600, 2)) * np.geomspace(1, 100, 1600)[:, None]
    ranked = np.sort([power[start : start + 800] for start in (0, 400, 800)], axis=1)
    floors = ranked[:, 768] * 10**-4.2

    def between(marks):
        return np.column_stack([np.interp(np.arange(1600), (400, 800, 1200), each) for each in decibels(marks).T])

    expected = decibels(power + 10 ** (between(floors) / 10)) - between(ranked[:, 400] + floors)
    assert relative_levels(power) == pytest.approx(expected, abs=1e-4)


@given(seeds, st.integers(1, 12))
def test_the_hsmm_finds_a_planted_path_over_many_laps(seed, beats):
    rng = np.random.default_rng(seed)
    shortest, spans = (3, 2, 2, 3), (10, 25, 10, 108)
    states = (np.arange(4 * beats) + rng.integers(4)) % 4
    stays = [shortest[state] + rng.integers(spans[state]) for state in states]
    emission = rng.random((sum(stays), 4)) + 5 * np.eye(4)[np.repeat(states, stays)]
    path = decode_ring(emission, shortest, [-rng.random(span) for span in spans])
    assert path[:, 2].tolist() == states.tolist() and np.diff(path[:, :2]).ravel().tolist() == stays


def plain_decode_ring(emission, shortest, durations):
    """The twin of `decode_ring`, one time and one stay after another."""
    frames, states = emission.shape
    best = {}  # by the end and the state of a stay: the score and the rows of the best path up to there
    for end in range(1, frames + 1):
        for state in range(states):
            candidates = []
            for length, duration_score in enumerate(durations[state], shortest[state]):
                starts = [end - length]
                if end == frames:  # the last stay may run on past the signal
                    starts = range(end - length, end)
                for start in starts:
                    start = max(start, 0)  # the first may have begun before it
                    score, rows = best.get((start, (state - 1) % states), (0, []))
                    score += duration_score + emission[start:end, state].sum()
                    candidates.append((score, [*rows, [start, end, state]]))
            best[end, state] = max(candidates)
    _, rows = max(best[frames, state] for state in range(states))
    return rows


@given(seeds, st.integers(1, 60))
def test_the_hsmm_finds_the_same_path_as_its_plain_twin(seed, frames):
    rng = np.random.default_rng(seed)
    emission = rng.normal(size=(frames, 4))
    shortest = rng.integers(1, 4, 4).tolist()
    durations = [-rng.random(rng.integers(1, 6)) for _ in shortest]
    assert decode_ring(emission, shortest, durations).tolist() == plain_decode_ring(emission, shortest, durations)
