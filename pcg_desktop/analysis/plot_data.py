"""The curves and pictures that present an analysis, computed away from the UI thread."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy import fft

from pcg_desktop.dsp import renyi
from pcg_desktop.dsp.hum import remove_hum
from pcg_desktop.dsp.sampling import RATE, decibels, interval_means
from pcg_desktop.dsp.spectra import FFT_SIZE, spectrogram

from .beats.segmenter import BEAT_END, DIASTOLE, S1, SYSTOLE
from .result import PHASE_NAMES, Analysis
from .terms import ExtraKind

HOP = RATE // 200
_SPECTRUM_WINDOW = RATE // 20
_LEVEL_S = 1.5  # long enough to hold a heart sound at any usual rate
_FEW_PEAKS = 10
_BACKGROUND_SHARE = 0.45  # of each frequency's background, in dB, that is taken out; all of it would erase a murmur
_NARROWEST_DB = 28
_EMPHASIS_HZ = 120  # the typical beat is weighted towards what lies above, as the ear weights it
_LEAD_SHARE = 0.06  # of the typical beat, which is shown before its S1
_ENVELOPE_RATE = 160  # points a second, in the typical beat
_SMOOTHING = {-2: 1, -1: 4, 0: 6, 1: 4, 2: 1}  # of that envelope: the weight of each neighbour
_CENTRAL_SHARES = np.array([0.35, 0.5, 0.65])  # of a phase
_PIECE_KINDS = (*PHASE_NAMES, "murmur")
_HEADROOM = 1.15  # of a plot, over the usual heart sound
_RUMBLE_HZ = 18
_BELOW_A_KNOCK_DB, _SILENCE_DB = 60, -100  # the lowest that a picture's brightest level may be
_UNDER_THE_NOISE_DB = 6  # where a picture's darkest level lies
_BRIGHTEST = 255
# For speed, a long recording is judged by so much of it.
_ENOUGH_FOR_WINDOW = 10 * RATE  # samples
_ENOUGH_FOR_SPECTRUM, _ENOUGH_FOR_PICTURE = 2000, 4000  # frames
_ENOUGH_BEATS = 200
_BATCH = 1024  # frames at a time, which keeps the work inside the processor's cache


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
    extra_ms: dict[ExtraKind, float]  # where each extra sound lies, by its kind
    pieces: tuple[BeatPiece, ...]  # left to right, without gaps

    def without_murmur(self) -> "AverageBeat":
        """The same beat, with the murmur coloured as a quiet phase."""
        pieces = []
        for piece in self.pieces:
            if piece.kind == "murmur":
                piece = replace(piece, kind="systole")
            pieces.append(piece)
        return replace(self, pieces=tuple(pieces))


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
        """The waveform's length."""
        return len(self.waveform) / RATE

    @property
    def waveform_limit(self) -> float:
        """The height of a plot of the whole recording."""
        return self.limit_within(0, self.duration_s)

    def limit_within(self, start_s: float, end_s: float) -> float:
        """The height of a plot that fits the heart sounds between these times. A knock goes off its top."""
        first = max(0, int(start_s / _LEVEL_S) - 1)
        last = int(end_s / _LEVEL_S) + 1
        peaks = self.peaks[first : last + 1]  # with a neighbour on each side
        usual = 0.0
        if len(peaks):
            usual = float(np.median(peaks))
        if len(peaks) <= _FEW_PEAKS:  # knocks just out of view could be most of them
            margin_s = max(0, _LEVEL_S - (end_s - start_s)) / 2
            start = max(0, round((start_s - margin_s) * RATE))
            end = round((end_s + margin_s) * RATE)
            usual = min(usual, float(np.abs(self.waveform[start:end]).max(initial=0)))
        if usual:
            return _HEADROOM * usual
        return float(self.peaks.max()) or 1.0  # silence needs a height too


def make_plot_data(samples: np.ndarray, analysis: Analysis) -> PlotData:
    """Every curve and picture of a recording. `samples` is mono at RATE."""
    long_enough = np.pad(samples, (0, max(0, FFT_SIZE - len(samples))))
    waveform = _without_rumble(remove_hum(long_enough))
    start = max(0, len(waveform) // 2 - _ENOUGH_FOR_WINDOW // 2)
    window = renyi.optimal_window(waveform[start : start + _ENOUGH_FOR_WINDOW], HOP)
    power = spectrogram(waveform, window, HOP)
    rme = renyi.marginal_entropy(power)

    beats = _typical_beats(analysis)
    if len(beats):
        by_phase = _central_frames(beats, len(power))
        typical_rme = [np.median(rme[frames]) for frames in by_phase.values()]
        rme_threshold = float(min(typical_rme) + max(typical_rme)) / 2
        typical_beat = _average_beat(waveform, beats, analysis)
    else:
        by_phase = {"whole recording": np.arange(len(power))}
        rme_threshold = None
        typical_beat = None
    spectra = {name: _spectrum_db(waveform, frames) for name, frames in by_phase.items()}
    loudest = max(spectrum.max() for spectrum in spectra.values())
    return PlotData(
        waveform=waveform,
        peaks=np.maximum.reduceat(np.abs(waveform), range(0, len(waveform), round(_LEVEL_S * RATE))),
        frame_s=HOP / RATE,
        spectrogram=_fitted_by_stretch(power, analysis),
        rme=rme,
        rme_bound=renyi.entropy_bound(power),
        rme_threshold=rme_threshold,
        spectrum_hz=fft.rfftfreq(FFT_SIZE, 1 / RATE),
        spectra_db={name: spectrum - loudest for name, spectrum in spectra.items()},
        average_beat=typical_beat,
    )


def average_beat(samples: np.ndarray, analysis: Analysis) -> AverageBeat | None:
    """The same as in `make_plot_data`, without the cost of the rest."""
    beats = _typical_beats(analysis)
    if not len(beats):
        return None
    return _average_beat(_without_rumble(remove_hum(samples)), beats, analysis)


def as_picture(power: np.ndarray, start_s: float = 0, frame_s: float = HOP / RATE, range_db: float = 46) -> Picture:
    """Fitted to the sound: the usual heart sound is brightest, whatever a knock did, and the background is evened."""
    sample = _thinned(power, _ENOUGH_FOR_PICTURE)
    background = np.percentile(sample, 25, axis=0)
    background = (
        np.maximum(background, 1e-6 * background.max()) + 1e-20
    )  # an empty frequency must not be raised without limit
    tilt_db = np.float32(_BACKGROUND_SHARE) * decibels(background)
    evened = decibels(sample) - tilt_db

    loudest = evened.max(axis=1)
    stretches = np.array_split(loudest, max(1, round(len(power) * frame_s / _LEVEL_S)))
    top_db = np.median([np.percentile(each, 97) for each in stretches])  # the usual heart sound
    top_db = max(top_db, loudest.max() - _BELOW_A_KNOCK_DB, _SILENCE_DB)  # silence stays dark
    over_noise_db = top_db - np.median(evened[::4])
    range_db = float(np.clip(over_noise_db + _UNDER_THE_NOISE_DB, _NARROWEST_DB, range_db))  # noise stays dark too

    darkest_db = (tilt_db + top_db - range_db).astype(np.float32)
    per_db = np.float32(_BRIGHTEST / range_db)
    levels = []
    for batch in np.array_split(power, len(power) // _BATCH + 1):
        brightness = (decibels(batch) - darkest_db) * per_db
        levels.append(np.clip(brightness, 0, _BRIGHTEST).astype(np.uint8))
    return Picture(np.concatenate(levels), start_s, frame_s)


def _thinned(rows: np.ndarray, most: int) -> np.ndarray:
    return rows[:: len(rows) // most + 1]


def _spectrum_db(waveform: np.ndarray, frames: np.ndarray) -> np.ndarray:
    power = spectrogram(waveform, _SPECTRUM_WINDOW, HOP, _thinned(frames, _ENOUGH_FOR_SPECTRUM))
    return decibels(np.median(power, axis=0))


def _fitted_by_stretch(power: np.ndarray, analysis: Analysis) -> Picture:
    """Stretches that were judged apart differ in level and background, so each is fitted alone."""
    cuts = [round(each.start_s * RATE / HOP) for each in analysis.stretches[1:]]
    levels = [as_picture(part).levels for part in np.split(power, cuts) if len(part)]
    return Picture(np.concatenate(levels), 0, HOP / RATE)


def _without_rumble(samples: np.ndarray) -> np.ndarray:
    length = fft.next_fast_len(len(samples) + RATE // 4, real=True)
    relative_hz = np.minimum(fft.rfftfreq(length, 1 / RATE) / _RUMBLE_HZ, 3)  # from three times on, all passes
    gain = 1 - np.exp(-(relative_hz**4))
    return fft.irfft(fft.rfft(samples, length) * gain, length)[: len(samples)].astype(np.float32)


def clean_beats(analysis: Analysis) -> np.ndarray:
    """A row for each whole beat outside the noisy stretches: its five edges, in seconds."""
    segments = analysis.segments
    rows = []
    for at in range(len(segments)):
        beat = segments[at : at + len(PHASE_NAMES)]
        if tuple(each.phase for each in beat) == PHASE_NAMES:
            starts_s = [each.start_s for each in beat]
            rows.append([*starts_s, beat[-1].end_s])
    beats = np.array(rows).reshape(-1, BEAT_END + 1)
    if len(beats) > 2 and beats[-1, BEAT_END] == segments[-1].end_s:
        beats = beats[:-1]  # the recording ends within its diastole
    for noisy in analysis.quality.noisy_intervals:
        beats = beats[(beats[:, BEAT_END] <= noisy.start_s) | (beats[:, S1] >= noisy.end_s)]
    return beats


def _typical_beats(analysis: Analysis) -> np.ndarray:
    """The clean beats. If only some stretches of the file hold a murmur, theirs, since the rest would dilute it."""
    beats = clean_beats(analysis)
    inside = np.zeros(len(beats), bool)
    for stretch in analysis.stretches:
        if stretch.has_murmur:
            inside |= (beats[:, S1] >= stretch.start_s) & (beats[:, BEAT_END] <= stretch.end_s)
    if inside.any():
        return beats[inside]
    return beats


def _central_frames(beats: np.ndarray, frames: int) -> dict[str, np.ndarray]:
    """Frames from the middle of each phase, where its neighbours do not leak in."""
    lengths_s = np.diff(beats)
    by_phase = {}
    for phase, name in enumerate(PHASE_NAMES):
        times_s = beats[:, phase, None] + _CENTRAL_SHARES * lengths_s[:, phase, None]
        by_phase[name] = np.minimum(times_s.ravel() * RATE / HOP, frames - 1).astype(int)
    return by_phase


def _average_beat(waveform: np.ndarray, beats: np.ndarray, analysis: Analysis) -> AverageBeat:
    """The median envelope, since a murmur's random waveform would cancel in a plain average."""
    edges_s = np.append(0, np.cumsum(np.median(np.diff(beats), axis=0)))  # of the typical beat's phases
    grid_s = np.linspace(0, edges_s[-1], int(edges_s[-1] * _ENVELOPE_RATE) + 2)
    grid_in_each_beat_s = np.array([np.interp(grid_s, edges_s, beat) for beat in _thinned(beats, _ENOUGH_BEATS)])
    by_beat = interval_means(_emphasised(waveform) ** 2, grid_in_each_beat_s * RATE).clip(0)
    power = np.median(by_beat, axis=0)
    smoothed = sum(weight * np.roll(power, shift) for shift, weight in _SMOOTHING.items())
    envelope = np.sqrt(smoothed)

    # The end of diastole is moved to the front, so that S1 does not touch the edge.
    lead = round(_LEAD_SHARE * len(envelope))
    envelope = np.roll(envelope / (envelope.max() or 1), lead)
    middles_s = (grid_s[1:] + grid_s[:-1]) / 2
    time_ms = 1000 * middles_s - lead * 1000 * grid_s[1]
    edges_ms = 1000 * edges_s
    extra_ms = {}
    for sound in analysis.extra_sounds:
        at_ms = 1000 * _place_in_beat(sound.times_s, beats, edges_s)
        if at_ms > time_ms[-1]:
            at_ms -= edges_ms[-1]
        extra_ms[sound.kind] = at_ms
    return AverageBeat(time_ms, envelope, edges_ms, extra_ms, _pieces(time_ms, envelope, edges_ms, analysis))


def _emphasised(waveform: np.ndarray) -> np.ndarray:
    kept = np.float32(np.exp(-2 * np.pi * _EMPHASIS_HZ / RATE))
    return np.append(np.float32(0), waveform[1:] - kept * waveform[:-1])


def _pieces(
    time_ms: np.ndarray, envelope: np.ndarray, edges_ms: np.ndarray, analysis: Analysis
) -> tuple[BeatPiece, ...]:
    """A murmur takes the place of the quiet phases only, so S1 and S2 show even where it covers them."""
    cycle_ms = edges_ms[-1]
    kinds = np.searchsorted(edges_ms[1:-1], time_ms % cycle_ms, side="right")  # indices of _PIECE_KINDS
    is_quiet = (kinds == SYSTOLE) | (kinds == DIASTOLE)
    for finding in analysis.murmur.findings:
        if finding.phase in PHASE_NAMES:
            start_ms = edges_ms[PHASE_NAMES.index(finding.phase)] + finding.onset_ms
            is_murmur = (time_ms - start_ms) % cycle_ms < finding.duration_ms
            kinds[is_murmur & is_quiet] = _PIECE_KINDS.index("murmur")
    cuts = [0, *(np.flatnonzero(np.diff(kinds)) + 1), len(kinds)]
    return tuple(
        BeatPiece(_PIECE_KINDS[kinds[first]], time_ms[first : last + 1], envelope[first : last + 1])
        for first, last in pairwise(cuts)
    )


def _place_in_beat(times_s: tuple[float, ...], beats: np.ndarray, edges: np.ndarray) -> float:
    """Where a sound that is heard at these times lies in the typical beat, whose phases have these `edges`."""
    rows = np.searchsorted(beats[:, S1], times_s, side="right") - 1
    own_beats = beats[rows.clip(0)]
    places = [np.interp(time_s, beat, edges) for time_s, beat in zip(times_s, own_beats, strict=True)]
    return float(np.median(places))
