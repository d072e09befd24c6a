import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pcg_desktop.analysis.beats.frontend import relative_levels
from pcg_desktop.dsp import renyi
from pcg_desktop.dsp.bands import BAND_RATE, CENTRES_HZ, band_power
from pcg_desktop.dsp.hsmm import decode_ring
from pcg_desktop.dsp.hum import remove_hum
from pcg_desktop.dsp.sampling import RATE, interval_means, rms, runs
from pcg_desktop.dsp.spectra import spectrogram
from pcg_desktop.training.evaluation.sounds.device_changes import DEVICE_CHANGES

seeds = st.integers(0, 10_000)
TIME = np.arange(8 * RATE) / RATE


def bursts(seed):
    envelope = 0.02 + (TIME % 0.8 < 0.08)
    return (envelope * np.random.default_rng(seed).standard_normal(len(TIME))).astype(np.float32)


@pytest.mark.parametrize("band", range(len(CENTRES_HZ)))
def test_a_tone_burst_lands_in_its_band_at_its_time(band):
    power = band_power(np.sin(2 * np.pi * CENTRES_HZ[band] * TIME) * np.exp(-(((TIME - 3.005) / 0.1) ** 2)))
    assert np.unravel_index(power.argmax(), power.shape) == (3 * BAND_RATE, band)


@pytest.mark.parametrize("tilt", ["tilt up", "tilt down"])
def test_band_levels_ignore_the_stethoscopes_response(tilt):
    difference = relative_levels(band_power(DEVICE_CHANGES[tilt](bursts(0)))) - relative_levels(band_power(bursts(0)))
    assert np.median(np.abs(difference)) < 1


@given(seeds, st.sampled_from([49.9, 50, 60, 60.1, 150]))
def test_hum_is_removed_to_below_the_quiet_phases(seed, hz):
    heart = bursts(seed)
    cleaned = remove_hum(heart + np.sin(2 * np.pi * hz * TIME + seed))
    assert rms(cleaned - heart) < 0.015


@given(seeds)
def test_sound_without_hum_is_left_alone(seed):
    assert np.array_equal(remove_hum(bursts(seed)), bursts(seed))


def best_score_by_brute_force(emission, shortest, durations):
    frames, states = emission.shape

    def stay(state, length, cut):
        options = durations[state][max(length - shortest[state], 0) :]
        if cut:
            return options.max(initial=-np.inf)
        return options[0] if length >= shortest[state] and len(options) else -np.inf

    def best(start, state):
        scores = []
        for end in range(start + 1, min(frames, start + shortest[state] + len(durations[state])) + 1):
            score = emission[start:end, state].sum() + stay(state, end - start, start == 0 or end == frames)
            scores.append(score + (best(end, (state + 1) % states) if end < frames and score > -np.inf else 0))
        return max(scores)

    return max(best(0, state) for state in range(states)), stay


@given(seeds, st.integers(1, 13))
def test_the_hsmm_finds_the_best_path(seed, frames):
    rng = np.random.default_rng(seed)
    emission, shortest = rng.normal(size=(frames, 3)), rng.integers(1, 4, 3).tolist()
    durations = [-rng.random(rng.integers(1, 4)) for _ in range(3)]
    expected, stay = best_score_by_brute_force(emission, shortest, durations)
    path = decode_ring(emission, shortest, durations)
    score = sum(emission[a:b, state].sum() + stay(state, b - a, a == 0 or b == frames) for a, b, state in path)
    assert score == pytest.approx(expected)
    assert path[:, 0].tolist() == [0, *path[:-1, 1]] and path[-1, 1] == frames


def test_renyi_entropy_of_a_uniform_distribution_is_its_bound():
    uniform = np.ones((32, 8))
    assert renyi.renyi_entropy(uniform) == pytest.approx(8) == renyi.entropy_bound(uniform)
    assert renyi.marginal_entropy(uniform) == pytest.approx(np.full(32, 1.5 * 8 - 0.5 * 3))


@given(seeds)
def test_the_marginals_add_up_to_the_whole_entropy_which_is_under_the_bound(seed):
    power = spectrogram(bursts(seed), 64, 20)
    whole = -0.5 * np.log2(np.sum(2 ** (-2 * renyi.marginal_entropy(power))))
    assert whole == pytest.approx(renyi.renyi_entropy(7 * power))
    assert whole < renyi.entropy_bound(power)


def test_the_optimal_window_is_long_for_a_tone_and_short_for_clicks():
    assert renyi.optimal_window(np.sin(2 * np.pi * 100 * TIME), 4) == 256
    assert renyi.optimal_window((np.arange(len(TIME)) % 1000 == 500).astype(float), 4) == 32


@given(seeds)
def test_interval_means_agree_with_plain_means_of_a_finer_grid(seed):
    rng = np.random.default_rng(seed)
    frames, edges = rng.normal(size=(20, 3)), np.sort(rng.choice(81, 4, replace=False))
    fine = np.repeat(frames, 4, axis=0)
    expected = [fine[edges[at] : edges[at + 1]].mean(axis=0) for at in range(3)]
    assert interval_means(frames, edges[None] / 4)[0] == pytest.approx(np.array(expected))


@given(st.lists(st.booleans()))
def test_runs_cover_exactly_the_true_values(mask):
    covered = [index for start, end in runs(np.array(mask, bool)) for index in range(start, end)]
    assert covered == [index for index, value in enumerate(mask) if value]


def test_an_interval_without_a_length_has_the_value_of_its_frame():
    frames = np.array([[1, 10], [3, 30], [5, 50]])
    assert interval_means(frames, np.array([[0, 1.5, 1.5]]))[0].tolist() == [[2.5 / 1.5, 25 / 1.5], [3, 30]]
