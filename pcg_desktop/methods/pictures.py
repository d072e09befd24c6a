"""The papers' other ways of drawing a recording, and Amiri's choice of beats."""

from dataclasses import dataclass

import numpy as np

from pcg_desktop.analysis.beats.segmenter import BEAT_END, S1
from pcg_desktop.analysis.plot_data import HOP, Picture, PlotData, as_picture, clean_beats
from pcg_desktop.analysis.result import Analysis
from pcg_desktop.dsp.envelopes import fractal_envelope, wavelet_envelope
from pcg_desktop.dsp.higher_order import analytic, wigner_ville
from pcg_desktop.dsp.sampling import RATE
from pcg_desktop.dsp.spectra import adaptive_spectrogram, spectrogram

from .newborn import representative_cycles

_LEAD_S = 0.04  # before S1, so that a cut does not clip its attack
_GAP_S = 0.3
_FADE = 20  # samples at each end of a beat that is cut out
_FIXED_WINDOW = RATE // 20
_WIGNER_BINS, _WIGNER_HOP, _WIGNER_RANGE_DB = 512, 2, 45


@dataclass(frozen=True)
class RepresentativeBeats:
    starts_s: list[float]
    stands_for: list[int]
    pieces: list[np.ndarray]  # at RATE

    def joined(self) -> np.ndarray:
        """The beats as one sound, with a pause between them, since they did not follow each other."""
        return np.concatenate([np.pad(piece, (0, round(_GAP_S * RATE))) for piece in self.pieces])


def fixed_window(views: PlotData, analysis: Analysis, time_s: float) -> Picture:
    """The spectrogram with a 50 ms window. It takes the same arguments as the other pictures."""
    return as_picture(spectrogram(views.waveform, _FIXED_WINDOW, HOP))


def adaptive_window(views: PlotData, analysis: Analysis, time_s: float) -> Picture:
    """The spectrogram with a short window within the murmurs, and a long one elsewhere."""
    murmur = np.zeros(len(views.rme), bool)
    for finding in analysis.murmur.findings:
        for span in finding.intervals:
            murmur[round(span.start_s * RATE / HOP) : round(span.end_s * RATE / HOP)] = True
    return as_picture(adaptive_spectrogram(views.waveform, HOP, murmur))


def wigner_ville_beat(views: PlotData, analysis: Analysis, time_s: float) -> Picture:
    """The Wigner–Ville distribution of the clean beat nearest to `time_s`, or of the second around it."""
    around = np.clip((time_s - 0.5, time_s + 0.5), 0, views.duration_s)
    spans = clean_beats(analysis)[:, [S1, BEAT_END]].tolist() or [around]
    start_s, end_s = min(spans, key=lambda span: _distance_s(time_s, *span))
    start_s = max(0, start_s - _LEAD_S)
    beat = views.waveform[round(start_s * RATE) : round(end_s * RATE)]
    distribution = wigner_ville(analytic(beat), _WIGNER_BINS, _WIGNER_HOP)
    return as_picture(distribution, start_s, _WIGNER_HOP / RATE, _WIGNER_RANGE_DB)


def _distance_s(time_s: float, start_s: float, end_s: float) -> float:
    """From a time to a span; negative within it."""
    return max(start_s - time_s, time_s - end_s)


def envelopes(views: PlotData) -> list[np.ndarray]:
    """The fractal and the wavelet envelope, every HOP samples, scaled to the waveform's height."""
    scaled = []
    for envelope in (np.sqrt(fractal_envelope(views.waveform)), wavelet_envelope(views.waveform)):
        top = np.percentile(envelope, 99.5) or 1  # a knock goes above it, and is cut off
        scaled.append(views.waveform_limit * np.minimum(envelope[::HOP] / top, 1))
    return scaled


def representative_beats(views: PlotData, analysis: Analysis) -> RepresentativeBeats:
    """The fewest clean beats that stand for all the others, as Amiri et al. choose them."""
    spans_s = (clean_beats(analysis)[:, [S1, BEAT_END]] - _LEAD_S).clip(0)
    if not len(spans_s):
        return RepresentativeBeats([], [], [])
    spans = np.round(spans_s * RATE).astype(int)
    chosen = representative_cycles(views.waveform, spans)
    picked = spans[list(chosen)]
    return RepresentativeBeats(
        starts_s=[start / RATE for start, _ in picked],
        stands_for=list(chosen.values()),
        pieces=[_faded(views.waveform[start:end]) for start, end in picked],
    )


def _faded(piece: np.ndarray) -> np.ndarray:
    length = len(piece)
    fade = np.interp(np.arange(length), (0, _FADE, length - _FADE, length), (0, 1, 1, 0))
    return (piece * fade).astype(np.float32)
