"""Tang et al. 2018: 515 features in nine domains.

Our segmenter stands in for Springer's. The paper's tables of features are missing, so the ratios are
chosen to give its counts. Magnitudes and ratios of power are taken as logarithms. For speed, entropies are
taken on up to twelve beats, and on at most the middle 200 ms of a phase.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import combinations, product
from math import ceil

import numpy as np
from scipy import fft
from scipy.signal import butter, sosfilt, sosfiltfilt

from pcg_desktop.analysis.beats.segmenter import BEAT_END, S1
from pcg_desktop.analysis.result import PHASE_NAMES
from pcg_desktop.dsp.cepstra import real_cepstrum
from pcg_desktop.dsp.complexity import fuzzy_measure_entropy, sample_entropy
from pcg_desktop.dsp.sampling import RATE
from pcg_desktop.dsp.spectra import spectrogram
from pcg_desktop.dsp.spikes import remove_spikes

from .protocol import Excerpt, Measurement

Pieces = dict[str, list[np.ndarray]]  # for each phase, and for "cycle", its samples in every beat

_BANDS = [(low, low + 30) for low in range(10, 820, 30)]
_STATE_HZ = np.arange(30, 800, 10)
_OF_CYCLE = [(phase, "cycle") for phase in PHASE_NAMES]
_PAIRS = list(combinations(PHASE_NAMES, 2))
_INTERVAL_RATIOS = [*_OF_CYCLE, ("systole", "diastole")]
_ENTROPIES = {"sample entropy": sample_entropy, "fuzzy measure entropy": fuzzy_measure_entropy}
_MOMENTS = {"skewness": 3, "kurtosis": 4}
_COEFFICIENTS = 13  # of each cepstrum
_HIGH_PASS_HZ = 10
_STRETCH = 4 * RATE  # samples in which cyclostationarity is measured
_HEART_RATES = slice(5, 37)  # of the cycle frequencies: 0.6 to 3.7 Hz
_MOST_BEATS, _MOST_SAMPLES = 12, RATE // 5  # for the entropies


def _mean_and_sd(names: Iterable[str]) -> list[str]:
    return [f"{statistic} {name}" for name in names for statistic in ("mean", "SD")]


def _ratio_names(pairs: list[tuple[str, str]]) -> list[str]:
    return _mean_and_sd(f"{over}/{under}" for over, under in pairs)


GROUPS = {
    "interval": _mean_and_sd((*PHASE_NAMES, "cycle")) + _ratio_names(_INTERVAL_RATIOS),
    "state spectrum": [f"{phase} at {hz} Hz" for phase in PHASE_NAMES for hz in _STATE_HZ],
    "amplitude": _ratio_names(_PAIRS),
    "energy": [f"{low}–{high} Hz" for low, high in _BANDS] + _ratio_names(_OF_CYCLE + _PAIRS),
    "record spectrum": [f"{low}–{high} Hz" for low, high in _BANDS],
    "cepstrum": [f"{part} {index}" for part in ("record", *PHASE_NAMES) for index in range(_COEFFICIENTS)],
    "cyclostationarity": _mean_and_sd(("degree", "sharpness")),
    "high-order statistics": _mean_and_sd(f"{phase} {name}" for phase in PHASE_NAMES for name in _MOMENTS),
    "entropy": _mean_and_sd(f"{phase} {name}" for phase in PHASE_NAMES for name in _ENTROPIES),
}
FEATURES = tuple(f"{group}: {name}" for group, names in GROUPS.items() for name in names)


def measure(excerpt: Excerpt) -> Measurement:
    """The features, in the order of GROUPS."""
    high_pass = butter(2, _HIGH_PASS_HZ, "highpass", fs=RATE, output="sos")
    samples = remove_spikes(sosfiltfilt(high_pass, excerpt.samples))
    samples = (samples - samples.mean()) / samples.std()
    pieces = _pieces(samples, excerpt.beats)
    phases = [pieces[name] for name in PHASE_NAMES]
    groups = [
        _intervals(pieces),
        _state_spectra(phases),
        _log_ratios(_each(pieces, lambda piece: np.abs(piece).mean()), _PAIRS),  # of the amplitudes
        _band_energies(samples),
        _log_ratios(_each(pieces, lambda piece: piece @ piece), _OF_CYCLE + _PAIRS),  # of the energies
        _record_spectrum(samples),
        _cepstra(samples, phases),
        _summary(np.transpose([_cyclostationarity(each) for each in _stretches(samples)])),
        _moments(phases),
        _entropies(phases),
    ]
    return Measurement(np.concatenate([np.ravel(group) for group in groups]))


def _pieces(samples: np.ndarray, beats: np.ndarray) -> Pieces:
    pieces = {}
    for phase, name in enumerate(PHASE_NAMES):
        pieces[name] = [samples[beat[phase] : beat[phase + 1]] for beat in beats]
    pieces["cycle"] = [samples[beat[S1] : beat[BEAT_END]] for beat in beats]
    return pieces


def _intervals(pieces: Pieces) -> np.ndarray:
    lengths = _each(pieces, lambda piece: len(piece) / RATE)
    ratios = [lengths[over] / lengths[under] for over, under in _INTERVAL_RATIOS]
    return _summary([*lengths.values(), *ratios])


def _state_spectra(phases: list[list[np.ndarray]]) -> np.ndarray:
    means = []
    for phase in phases:
        means.append(np.mean([_state_spectrum(piece) for piece in phase], axis=0))
    return _log(means)


def _log_ratios(quantities: dict[str, np.ndarray], pairs: list[tuple[str, str]]) -> np.ndarray:
    return _summary(_log(quantities[over]) - _log(quantities[under]) for over, under in pairs)


def _band_energies(samples: np.ndarray) -> np.ndarray:
    return _log([np.mean(sosfilt(_band_filter(band), samples) ** 2) for band in _BANDS])


def _record_spectrum(samples: np.ndarray) -> np.ndarray:
    """Each band's share of the whole recording's magnitude spectrum."""
    spectrum = np.abs(fft.rfft(samples))
    hz = fft.rfftfreq(len(samples), 1 / RATE)
    by_band = np.array([spectrum[(hz >= low) & (hz < high)].sum() for low, high in _BANDS])
    return _log(by_band / spectrum.sum())


def _cepstra(samples: np.ndarray, phases: list[list[np.ndarray]]) -> np.ndarray:
    """Of the whole recording, and of each phase's pieces joined."""
    joined = [np.concatenate(phase) for phase in phases]
    return np.array([real_cepstrum(each)[:_COEFFICIENTS] for each in (samples, *joined)])


def _moments(phases: list[list[np.ndarray]]) -> np.ndarray:
    series = []
    for phase, order in product(phases, _MOMENTS.values()):
        series.append([_moment(piece, order) for piece in phase])
    return _summary(series)


def _entropies(phases: list[list[np.ndarray]]) -> np.ndarray:
    series = []
    for phase, entropy in product(phases, _ENTROPIES.values()):
        series.append([entropy(piece) for piece in _some(phase)])
    return _summary(series)


def _each(pieces: Pieces, quantity: Callable[[np.ndarray], float]) -> dict[str, np.ndarray]:
    return {name: np.array([quantity(piece) for piece in beats]) for name, beats in pieces.items()}


def _summary(series: Iterable[np.ndarray | list[float]]) -> np.ndarray:
    """The mean and the standard deviation of each series."""
    return np.array([(np.mean(values), np.std(values)) for values in series])


def _log(values: np.ndarray | list) -> np.ndarray:
    return np.log(np.asarray(values) + 1e-10)


@cache
def _band_filter(band: tuple[int, int]) -> np.ndarray:
    return butter(5, band, "bandpass", fs=RATE, output="sos")


def _state_spectrum(piece: np.ndarray) -> np.ndarray:
    """The magnitudes at _STATE_HZ, under a Gaussian window."""
    window = np.exp(-0.5 * np.linspace(-2.5, 2.5, len(piece)) ** 2)
    seconds = ceil(len(piece) / RATE)  # padded to whole seconds, the transform has a bin at every whole hertz
    magnitudes = np.abs(fft.rfft(piece * window, seconds * RATE))
    return magnitudes[_STATE_HZ * seconds] / window.sum()


def _stretches(samples: np.ndarray) -> list[np.ndarray]:
    return np.array_split(samples, max(1, len(samples) // _STRETCH))


def _cyclostationarity(samples: np.ndarray) -> tuple[float, float]:
    """From the cycle frequency spectral density up to 10 Hz: how much each frequency's power repeats."""
    power = spectrogram(samples, window=64, hop=RATE // 100)
    cycles = np.abs(fft.rfft(power - power.mean(axis=0), 1000, axis=0))  # 10 s of frames, so a row for each 0.1 Hz
    density = cycles.sum(axis=1)[1:101] + 1e-10
    degree = density[_HEART_RATES].max() / density.sum()
    sharpness = density.max() / np.median(density)
    return degree, sharpness


def _moment(piece: np.ndarray, order: int) -> float:
    standard = (piece - piece.mean()) / (piece.std() + 1e-10)
    return float(np.mean(standard**order))


def _some(phase: list[np.ndarray]) -> Iterator[np.ndarray]:
    """The middles of a few pieces, spread over the recording."""
    for piece in phase[:: ceil(len(phase) / _MOST_BEATS)]:
        spare = max(0, len(piece) - _MOST_SAMPLES) // 2
        yield piece[spare : len(piece) - spare]
