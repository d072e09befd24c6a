"""The curves and pictures that present an analysis, computed away from the UI thread."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy import fft

from pcg_desktop.dsp import renyi
from pcg_desktop.dsp.hum import remove_hum
from pcg_desktop.dsp.sampling import RATE, decibels, interval_means
from pcg_desktop.dsp.spectra import FFT_SIZE, spectrogram

from .result import PHASE_NAMES, Analysis

HOP = RATE // 200
_SPECTRUM_WINDOW = RATE // 20
_LEVEL_S = 1.5  # long enough to hold a heart sound at any usual rate
_FEW_PEAKS = 10
_BACKGROUND_SHARE = 0.45  # of each frequency's background, in dB, that is taken out; all of it would erase a murmur
_NARROWEST_DB = 28
_EMPHASIS_HZ = 120  # the typical beat is weighted towards what lies above, as the ear weights it
_LEAD_SHARE = 0.06  # of the typical beat, which is shown before its S1


@dataclass(frozen=True)
class Picture:
    levels: np.ndarray  # frames by frequencies from 0 to RATE / 2, as bytes
    start_s: float  # the first frame's centre
    frame_s: float


@dataclass(frozen=True)
class BeatPiece:
    """One coloured stretch of the typical beat. Its outline is `height` above the middle line, and mirrored below."""

    kind: str  # a phase's name, or "murmur"
    time_ms: np.ndarray
    height: np.ndarray  # at most 1


@dataclass(frozen=True)
class AverageBeat:
    """The typical beat, from just before S1 (a negative time) to the same point of the next beat."""

    time_ms: np.ndarray
    envelope: np.ndarray
    edges_ms: np.ndarray  # the starts of the four phases, and the end
    extra_ms: dict[str, float]  # where each extra sound lies, by its kind
    pieces: tuple[BeatPiece, ...]  # left to right, without gaps

    def without_murmur(self) -> "AverageBeat":
        quiet = (replace(each, kind="systole") if each.kind == "murmur" else each for each in self.pieces)
        return replace(self, pieces=tuple(quiet))


@dataclass(frozen=True)
class PlotData:
    """All that is needed to draw a recording."""

    waveform: np.ndarray  # at RATE
    peaks: np.ndarray  # the waveform's height in each _LEVEL_S
    frame_s: float
    spectrogram: Picture  # with the window that minimises the Rényi entropy
    rme: np.ndarray
    rme_bound: float
    rme_threshold: float | None  # between the heart sounds and the quiet
    spectrum_hz: np.ndarray
    spectra_db: dict[str, np.ndarray]
    average_beat: AverageBeat | None

    @property
    def duration_s(self) -> float:
        return len(self.waveform) / RATE

    @property
    def waveform_limit(self) -> float:
        return self.limit_within(0, self.duration_s)

    def limit_within(self, start_s: float, end_s: float) -> float:
        """The height of a plot that fits the heart sounds between these times. A knock goes off its top."""
        peaks = self.peaks[max(0, int(start_s / _LEVEL_S) - 1) : int(end_s / _LEVEL_S) + 2]
        usual = float(np.median(peaks)) if len(peaks) else 0
        if len(peaks) <= _FEW_PEAKS:  # knocks just out of view could be most of them
            margin_s = max(0, _LEVEL_S - (end_s - start_s)) / 2
            shown = self.waveform[max(0, round((start_s - margin_s) * RATE)) : round((end_s + margin_s) * RATE)]
            usual = min(usual, float(np.abs(shown).max(initial=0)))
        return 1.15 * usual or float(self.peaks.max()) or 1.0


def make_plot_data(samples: np.ndarray, analysis: Analysis) -> PlotData:
    """`samples` is mono at RATE."""
    waveform = _without_rumble(remove_hum(np.pad(samples, (0, max(0, FFT_SIZE - len(samples))))))
    middle = waveform[max(0, len(waveform) // 2 - 5 * RATE) :][: 10 * RATE]
    power = spectrogram(waveform, renyi.optimal_window(middle, HOP), HOP)
    rme = renyi.marginal_entropy(power)

    beats = _typical_beats(analysis)
    by_phase = _central_frames(beats, len(power)) or {"whole recording": np.arange(len(power))}
    spectra = {
        name: decibels(
            np.median(spectrogram(waveform, _SPECTRUM_WINDOW, HOP, frames[:: len(frames) // 2000 + 1]), axis=0)
        )
        for name, frames in by_phase.items()
    }
    loudest = max(spectrum.max() for spectrum in spectra.values())
    typical = [np.median(rme[frames]) for frames in by_phase.values()]
    return PlotData(
        waveform=waveform,
        peaks=np.maximum.reduceat(np.abs(waveform), range(0, len(waveform), round(_LEVEL_S * RATE))),
        frame_s=HOP / RATE,
        spectrogram=_fitted_by_stretch(power, analysis),
        rme=rme,
        rme_bound=renyi.entropy_bound(power),
        rme_threshold=float(min(typical) + max(typical)) / 2 if len(beats) else None,
        spectrum_hz=fft.rfftfreq(FFT_SIZE, 1 / RATE),
        spectra_db={name: spectrum - loudest for name, spectrum in spectra.items()},
        average_beat=_average_beat(waveform, beats, analysis) if len(beats) else None,
    )


def average_beat(samples: np.ndarray, analysis: Analysis) -> AverageBeat | None:
    """The same as in `make_plot_data`, without the cost of the rest."""
    beats = _typical_beats(analysis)
    return _average_beat(_without_rumble(remove_hum(samples)), beats, analysis) if len(beats) else None


def as_picture(power: np.ndarray, start_s: float = 0, frame_s: float = HOP / RATE, range_db: float = 46) -> Picture:
    """Fitted to the sound: the usual heart sound is brightest, whatever a knock did, and the background is evened."""
    sample = power[:: len(power) // 4000 + 1]
    background = np.percentile(sample, 25, axis=0)
    tilt_db = np.float32(_BACKGROUND_SHARE) * decibels(np.maximum(background, 1e-6 * background.max()) + 1e-20)
    evened = decibels(sample) - tilt_db
    loudest = evened.max(axis=1)
    stretches = np.array_split(loudest, max(1, round(len(power) * frame_s / _LEVEL_S)))
    top_db = np.median([np.percentile(each, 97) for each in stretches])
    top_db = max(top_db, loudest.max() - 60, -100)  # silence stays dark
    range_db = float(np.clip(top_db - np.median(evened[::4]) + 6, _NARROWEST_DB, range_db))  # noise stays dark too
    offset = (tilt_db + top_db - range_db).astype(np.float32)
    levels = [
        np.clip((decibels(part) - offset) * np.float32(255 / range_db), 0, 255).astype(np.uint8)
        for part in np.array_split(power, len(power) // 1024 + 1)
    ]
    return Picture(np.concatenate(levels), start_s, frame_s)


def _fitted_by_stretch(power: np.ndarray, analysis: Analysis) -> Picture:
    """Stretches that were judged apart differ in level and background, so each is fitted alone."""
    parts = np.split(power, [round(each.start_s * RATE / HOP) for each in analysis.stretches[1:]])
    return Picture(np.concatenate([as_picture(each).levels for each in parts if len(each)]), 0, HOP / RATE)


def _without_rumble(samples: np.ndarray) -> np.ndarray:
    length = fft.next_fast_len(len(samples) + RATE // 4, real=True)
    gain = 1 - np.exp(-(np.minimum(fft.rfftfreq(length, 1 / RATE) / 18, 3) ** 4))
    return fft.irfft(fft.rfft(samples, length) * gain, length)[: len(samples)].astype(np.float32)


def clean_beats(analysis: Analysis) -> np.ndarray:
    """A row for each whole beat outside the noisy stretches: its five edges, in seconds."""
    segments = analysis.segments
    rows = [
        [*(each.start_s for each in segments[at : at + 4]), segments[at + 3].end_s]
        for at in range(len(segments) - 3)
        if tuple(each.phase for each in segments[at : at + 4]) == PHASE_NAMES
    ]
    beats = np.array(rows).reshape(-1, 5)
    if len(beats) > 2 and beats[-1, 4] == segments[-1].end_s:
        beats = beats[:-1]  # the recording ends within its diastole
    for noisy in analysis.quality.noisy_intervals:
        beats = beats[(beats[:, 4] <= noisy.start_s) | (beats[:, 0] >= noisy.end_s)]
    return beats


def _typical_beats(analysis: Analysis) -> np.ndarray:
    """The clean beats. If only some stretches of the file hold a murmur, theirs, since the rest would dilute it."""
    beats = clean_beats(analysis)
    inside = np.zeros(len(beats), bool)
    for stretch in (each for each in analysis.stretches if each.has_murmur):
        inside |= (beats[:, 0] >= stretch.start_s) & (beats[:, 4] <= stretch.end_s)
    return beats[inside] if inside.any() else beats


def _central_frames(beats: np.ndarray, frames: int) -> dict[str, np.ndarray]:
    """Frames from the middle of each phase, where its neighbours do not leak in."""
    times = {
        name: beats[:, phase, None] + np.array([0.35, 0.5, 0.65]) * np.diff(beats)[:, phase, None]
        for phase, name in enumerate(PHASE_NAMES)
        if len(beats)
    }
    return {name: np.minimum(at.ravel() * RATE / HOP, frames - 1).astype(int) for name, at in times.items()}


def _average_beat(waveform: np.ndarray, beats: np.ndarray, analysis: Analysis) -> AverageBeat:
    """The median envelope, since a murmur's random waveform would cancel in a plain average."""
    edges = np.append(0, np.cumsum(np.median(np.diff(beats), axis=0)))
    grid = np.linspace(0, edges[-1], int(edges[-1] * 160) + 2)
    warped = np.array([np.interp(grid, edges, beat) for beat in beats[:: len(beats) // 200 + 1]])
    kept = np.exp(-2 * np.pi * _EMPHASIS_HZ / RATE)
    emphasised = np.append(np.float32(0), waveform[1:] - np.float32(kept) * waveform[:-1])
    power = np.median(interval_means(emphasised**2, warped * RATE).clip(0), axis=0)
    envelope = np.sqrt(sum(weight * np.roll(power, shift) for shift, weight in enumerate((1, 4, 6, 4, 1), -2)))
    lead, cycle_ms = round(_LEAD_SHARE * len(envelope)), 1000 * edges[-1]
    time_ms = 500 * (grid[1:] + grid[:-1]) - lead * 1000 * grid[1]
    envelope = np.roll(envelope / (envelope.max() or 1), lead)
    extras = {each.kind: 1000 * _place_in_beat(each.times_s, beats, edges) for each in analysis.extra_sounds}
    extras = {kind: at_ms - cycle_ms * (at_ms > time_ms[-1]) for kind, at_ms in extras.items()}
    return AverageBeat(time_ms, envelope, 1000 * edges, extras, _pieces(time_ms, envelope, 1000 * edges, analysis))


def _pieces(
    time_ms: np.ndarray, envelope: np.ndarray, edges_ms: np.ndarray, analysis: Analysis
) -> tuple[BeatPiece, ...]:
    """A murmur takes the place of the quiet phases only, so S1 and S2 show even where it covers them."""
    cycle_ms = edges_ms[-1]
    kinds = np.searchsorted(edges_ms[1:-1], time_ms % cycle_ms, side="right")
    for finding in analysis.murmur.findings:
        if finding.phase in PHASE_NAMES:
            start_ms = edges_ms[PHASE_NAMES.index(finding.phase)] + finding.onset_ms
            kinds[((time_ms - start_ms) % cycle_ms < finding.duration_ms) & (kinds % 2 == 1)] = len(PHASE_NAMES)
    cuts = [0, *(np.flatnonzero(np.diff(kinds)) + 1), len(kinds)]
    return tuple(
        BeatPiece((*PHASE_NAMES, "murmur")[kinds[first]], time_ms[first : last + 1], envelope[first : last + 1])
        for first, last in pairwise(cuts)
    )


def _place_in_beat(times_s: tuple[float, ...], beats: np.ndarray, edges: np.ndarray) -> float:
    own = np.clip(np.searchsorted(beats[:, 0], times_s, side="right") - 1, 0, None)
    return float(np.median([np.interp(time, beats[beat], edges) for time, beat in zip(times_s, own, strict=True)]))
