"""Prabhu Vignesh Kumar and Senthil Kumar: murmurs by the Rényi marginal entropy (RME), classes by SVMs.

The paper calls every frame above the entropy's bound a murmur, which marks silence too. Here a murmur is a
frame of systole or diastole, by our segmenter, whose RME lies well below that of the quietest part of the beat.
The paper lists no features. Ours describe the RME, the adaptive spectrogram and the Wigner–Ville distribution.
"""

import numpy as np

from pcg_desktop.analysis.beats.segmenter import ALL_PHASES, BEAT_END, DIASTOLE, S1, SYSTOLE
from pcg_desktop.analysis.result import PHASE_NAMES
from pcg_desktop.dsp import renyi
from pcg_desktop.dsp.higher_order import analytic, wigner_ville
from pcg_desktop.dsp.sampling import RATE, interval_means, runs
from pcg_desktop.dsp.spectra import adaptive_spectrogram, spectrogram

from .protocol import Excerpt, Measurement, median_cycle

_HOP = RATE // 200
_STEPS = 10  # across a phase
_MURMUR_BITS = 4.0  # 8 dB in power
_FEWEST_STEPS = 4  # fewer are the tail of S1 or S2, or chance
_QUIETEST_STEPS, _QUIETEST_RANK = 4, 0.85  # of the profile's highest values: for the features, and for locating
_WIGNER_BINS = 256
_LOCATING_WINDOW, _FINE_STEPS = RATE // 40, 40
_CLEAR_OF_SOUNDS = slice(6, 34)
_LOCATED_BITS, _EDGE_BITS, _EDGE_SHARE = 3.0, 7.0, 0.4  # a bit is 2 dB in power
_BAND_EDGES = np.array([3, 6, 10, 15, 24, 38, 60, 100])  # bins of 7.8 Hz
_OF_PHASE = (
    *(f"RME in fifth {fifth}" for fifth in range(1, 6)),
    *(f"power in band {band}" for band in range(1, len(_BAND_EDGES))),
    "Wigner–Ville mean frequency",
    "Wigner–Ville entropy",
    "murmur start",
    "murmur end",
)
FEATURES = ("optimal window", *(f"{phase} {name}" for phase in PHASE_NAMES for name in _OF_PHASE))


def measure(excerpt: Excerpt) -> Measurement:
    """The features in the order of FEATURES, and where the murmurs lie."""
    samples, beats = excerpt.samples, excerpt.beats
    window = renyi.optimal_window(samples[: 10 * RATE], _HOP)
    rme = renyi.marginal_entropy(spectrogram(samples, window, _HOP))
    # For each phase: the edges of its steps in each beat, in frames.
    edges = [np.linspace(beats[:, phase], beats[:, phase + 1], _STEPS + 1, axis=1) / _HOP for phase in ALL_PHASES]
    profile = np.array([_typical(rme, of_phase) for of_phase in edges])
    quietest = np.sort(profile.ravel())[-_QUIETEST_STEPS:].mean()  # the RME is highest in silence
    depth = quietest - profile
    murmurs = {}
    for phase in (SYSTOLE, DIASTOLE):
        shares = _murmur(depth[phase])
        if shares is not None:
            murmurs[phase] = shares
    levels = _band_levels(samples, edges, _murmur_frames(murmurs, edges, len(rme)))

    cycle = median_cycle(beats)
    distribution = wigner_ville(analytic(samples[cycle[S1] : cycle[BEAT_END]]), _WIGNER_BINS, _HOP)
    cuts = (cycle[SYSTOLE:BEAT_END] - cycle[S1]) // _HOP
    features = [np.log2(window)]
    for phase, part in enumerate(np.split(distribution, cuts)):
        by_fifth = depth[phase].reshape(5, -1).mean(axis=1)
        spectrum = np.maximum(part.sum(axis=0), 0) + 1e-20
        mean_bin = np.average(np.arange(len(spectrum)), weights=spectrum)
        entropy = renyi.renyi_entropy(np.abs(part))
        murmur_edges = murmurs.get(phase, (0, 0))
        features += [*by_fifth, *levels[phase], mean_bin, entropy, *murmur_edges]
    return Measurement(np.array(features), locate_murmurs(excerpt))


def _typical(frames: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """The median over the beats, in each step between their `edges`."""
    return np.median(interval_means(frames, edges), axis=0)


def _murmur_frames(murmurs: dict[int, np.ndarray], edges: list[np.ndarray], frames: int) -> np.ndarray:
    in_murmur = np.zeros(frames, bool)
    for phase, shares in murmurs.items():
        steps = np.round(shares * _STEPS).astype(int)
        for start, end in edges[phase][:, steps].astype(int):
            in_murmur[start:end] = True
    return in_murmur


def _band_levels(samples: np.ndarray, edges: list[np.ndarray], in_murmur: np.ndarray) -> np.ndarray:
    """Phases by bands: the logarithm of the adaptive spectrogram's power, against the greatest."""
    by_frequency = adaptive_spectrogram(samples, _HOP, in_murmur)
    by_band = np.add.reduceat(by_frequency, _BAND_EDGES, axis=1)[:, :-1]  # without what lies above the last edge
    whole_phases = [of_phase[:, [0, -1]] for of_phase in edges]
    power = np.vstack([_typical(by_band, each) for each in whole_phases])
    return np.log10(np.maximum(power / power.max(), 1e-8))


def locate_murmurs(excerpt: Excerpt) -> dict[int, np.ndarray]:
    """By phase, the start and end of a murmur as shares of it: where the RME stays near its lowest within the phase.

    Each frequency is first divided by its median. Otherwise the chest's rumble sets the RME, and hides the murmur.
    """
    power = spectrogram(excerpt.samples, _LOCATING_WINDOW, _HOP)[:, _BAND_EDGES[1] : _BAND_EDGES[-1]]
    usual = np.median(power[::4], axis=0) + 1e-7 * power.mean()
    rme = renyi.marginal_entropy(power / usual)
    beats = excerpt.beats / _HOP
    profiles = {}
    for phase in (SYSTOLE, DIASTOLE):
        edges = np.linspace(beats[:, phase], beats[:, phase + 1], _FINE_STEPS + 1, axis=1)
        profiles[phase] = _typical(rme, edges)
    quietest = np.quantile(np.concatenate(list(profiles.values())), _QUIETEST_RANK)

    murmurs = {}
    for phase, profile in profiles.items():
        depth = quietest - profile
        deepest = np.sort(depth[_CLEAR_OF_SOUNDS])[-_FEWEST_STEPS]
        if deepest >= _LOCATED_BITS:
            stretches = runs(depth >= max(_EDGE_SHARE * deepest, deepest - _EDGE_BITS))
            starts, ends = stretches.clip(_CLEAR_OF_SOUNDS.start, _CLEAR_OF_SOUNDS.stop).T
            longest = (ends - starts).argmax()
            murmurs[phase] = stretches[longest] / _FINE_STEPS
    return murmurs


def _murmur(depth: np.ndarray) -> np.ndarray | None:
    """For the features: the longest stretch of a phase, if it is more than the tail of S1 or S2."""
    stretches = runs(depth >= _MURMUR_BITS)
    lengths = stretches[:, 1] - stretches[:, 0]
    if lengths.max(initial=0) < _FEWEST_STEPS:
        return None
    return stretches[lengths.argmax()] / _STEPS
