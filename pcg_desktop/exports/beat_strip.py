"""A few beats of a recording, laid out for the report and the shared page to draw alike.

Every x runs from 0 at the left to 1 at the right, and every y from 0 at the top to 1 at the bottom.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pcg_desktop.analysis.plot_data import PlotData, make_plot_data
from pcg_desktop.analysis.result import Analysis, Interval
from pcg_desktop.audio.files.read_write import Audio, AudioError
from pcg_desktop.clinic.clearest_beats import as_drawn, clean_span
from pcg_desktop.clinic.recording_audio import sound_of
from pcg_desktop.common.palette import EXTRA_TAGS
from pcg_desktop.common.translation import tr
from pcg_desktop.dsp.sampling import RATE, resample, runs
from pcg_desktop.records.entities import ExamRecord

TOP_HZ = 800
HEART_SOUNDS = "S1", "S2"
ROW_NAMES = tr("Waveform"), tr("Spectrogram, 0–{top} Hz", top=TOP_HZ), tr("Rényi entropy")
# A long and a short form; the first that fits is shown. A bare "2" would not be understood.
PHASE_LABELS = {
    "S1": (tr("S1"), tr("S1")),
    "systole": (tr("systole"), tr("sys")),
    "S2": (tr("S2"), tr("S2")),
    "diastole": (tr("diastole"), tr("dia")),
}
NOISY_LABELS = tr("noisy: left out"), tr("noisy")
MURMUR_LEGEND = f"— {tr('murmur')}"

_BEATS, _UNEVEN_BEATS = 4, 6
_LONGEST_BEAT_S = 1.2  # also taken where the rate is unknown
_MARGIN_S = 0.1
_TICK_STEPS_S = 0.25, 0.5, 1, 2, 5
_MOST_TICKS = 8
_TICK_ROOM = 0.04, 0.96  # a label nearer to an edge would be cut off
_LEAST_MURMUR_SHARE = 0.15  # of a phase, for it to be coloured
_ENTROPY_TOP_PERCENTILE = 99.5
_WIDEST_ENTROPY_BITS = 45
_ENTROPY_MARGIN_SHARE, _ENTROPY_MARGIN_BITS = 0.08, 0.1


class Plotted(NamedTuple):
    audio: Audio
    result: Analysis  # as it is to be drawn
    views: PlotData


class Phase(NamedTuple):
    left: float
    right: float
    name: str
    holds_murmur: bool


class Curve(NamedTuple):
    x: np.ndarray
    y: np.ndarray
    is_murmur: bool = False


@dataclass(frozen=True)
class Strip:
    phases: list[Phase]
    noisy: list[tuple[float, float]]
    extras: dict[str, list[float]]  # by tag
    waveform: list[Curve]
    spectrogram: np.ndarray  # levels, from TOP_HZ down, by frames
    entropy: Curve
    ticks: dict[float, str]

    @property
    def has_murmur(self) -> bool:
        """Whether part of the waveform is drawn as a murmur."""
        return any(each.is_murmur for each in self.waveform)

    def labels(self, width_of: Callable[[str], float]) -> dict[str, str]:
        """For each phase, its longest label that fits every whole beat. `width_of` gives a share of the strip's."""
        whole = [each for each in self.phases if each.left > 0 and each.right < 1]
        chosen = {}
        for name, (long, short) in PHASE_LABELS.items():
            room = min((each.right - each.left for each in whole if each.name == name), default=1)
            chosen[name] = long if width_of(long) <= room else short
        return chosen


class _Span(NamedTuple):
    """The stretch of a recording that a strip shows."""

    start_s: float
    end_s: float

    def x_of(self, time_s: float) -> float:
        share = (time_s - self.start_s) / (self.end_s - self.start_s)
        return min(max(share, 0), 1)

    def shows(self, interval: Interval) -> bool:
        return interval.end_s > self.start_s and interval.start_s < self.end_s

    def edges_of(self, interval: Interval) -> tuple[float, float]:
        return self.x_of(interval.start_s), self.x_of(interval.end_s)


def plotted_recordings(exam: ExamRecord) -> Iterable[tuple[str, Plotted]]:
    """Each analysed recording's id and plots. One whose audio is missing is left out."""
    summary = exam.summary()
    for recording, result in exam.counted():
        if not exam.result(recording):
            continue
        try:
            audio = sound_of(recording)
        except AudioError:
            continue
        drawn = as_drawn(result, summary.outcome_of(result))
        views = make_plot_data(resample(audio.samples, audio.rate), drawn)
        yield recording.id, Plotted(audio, drawn, views)


def opening_span(result: Analysis, views: PlotData) -> tuple[float, float]:
    """The start and end of a few clean beats, in seconds. An uneven rhythm gets more, and a pause is centred."""
    beat_s = _LONGEST_BEAT_S
    if result.heart_rate_bpm:
        beat_s = min(60 / result.heart_rate_bpm, _LONGEST_BEAT_S)
    beats = _UNEVEN_BEATS if result.irregular_rhythm else _BEATS
    length_s = beats * beat_s + _MARGIN_S
    if not (result.longest_pause_s and result.beat_intervals):
        return clean_span(result, views, length_s)

    pause = max(result.beat_intervals, key=lambda each: each.end_s - each.start_s)
    with_a_beat_each_side_s = pause.end_s - pause.start_s + 2 * beat_s
    length_s = min(max(length_s, with_a_beat_each_side_s), views.duration_s)
    # The interval runs from S1 to S1, so its silence starts about half a beat in.
    middle_s = (pause.start_s + beat_s / 2 + pause.end_s) / 2
    start_s = float(np.clip(middle_s - length_s / 2, 0, views.duration_s - length_s))
    return start_s, start_s + length_s


def strip_of(result: Analysis, views: PlotData, start_s: float, end_s: float) -> Strip:
    """The plots of the recording between these two times."""
    span = _Span(start_s, end_s)
    murmurs: list[Interval] = []
    for finding in result.murmur.findings:
        murmurs += filter(span.shows, finding.intervals)
    phases = []
    for segment in filter(span.shows, result.segments):
        phases.append(Phase(*span.edges_of(segment), segment.phase, _holds_murmur(segment, murmurs)))
    extras = {}
    for sound in result.extra_sounds:
        extras[EXTRA_TAGS[sound.kind]] = [span.x_of(time_s) for time_s in sound.times_s if start_s < time_s < end_s]

    frames = slice(round(start_s / views.frame_s), round(end_s / views.frame_s))
    rme = views.rme[frames]
    return Strip(
        phases=phases,
        noisy=[span.edges_of(each) for each in result.quality.noisy_intervals if span.shows(each)],
        extras=extras,
        waveform=_waveform(views, span, murmurs),
        spectrogram=below_top(views.spectrogram.levels[frames]).T[::-1],
        entropy=Curve(np.linspace(0, 1, len(rme)), np.interp(rme, entropy_span(rme), (1, 0))),
        ticks=_ticks(span),
    )


def below_top(levels: np.ndarray) -> np.ndarray:
    """A spectrogram of frames by bands, without the bands above TOP_HZ."""
    return levels[:, : round(levels.shape[1] * TOP_HZ / (RATE / 2))]


def entropy_span(rme: np.ndarray) -> tuple[float, float]:
    """The range to plot, in bits. Digital silence would otherwise flatten the rest."""
    low = float(rme.min())
    high = min(float(np.percentile(rme, _ENTROPY_TOP_PERCENTILE)), low + _WIDEST_ENTROPY_BITS)
    margin = _ENTROPY_MARGIN_SHARE * (high - low) + _ENTROPY_MARGIN_BITS
    return low - margin, high + margin


def _holds_murmur(phase: Interval, murmurs: Iterable[Interval]) -> bool:
    least_s = _LEAST_MURMUR_SHARE * (phase.end_s - phase.start_s)
    overlaps_s = (min(each.end_s, phase.end_s) - max(each.start_s, phase.start_s) for each in murmurs)
    return any(overlap_s > least_s for overlap_s in overlaps_s)


def _waveform(views: PlotData, span: _Span, murmurs: Sequence[Interval]) -> list[Curve]:
    """The murmur's pieces come last, so that they are drawn on top."""
    samples = views.waveform[round(span.start_s * RATE) : round(span.end_s * RATE)]
    x = np.linspace(0, 1, len(samples))
    y = (0.5 - 0.5 * samples / views.limit_within(*span)).clip(0, 1)
    in_murmur = np.zeros(len(x), bool)
    for murmur in murmurs:
        left, right = span.edges_of(murmur)
        in_murmur |= (x >= left) & (x < right)
    curves = []
    for is_murmur in (False, True):
        for first, last in runs(in_murmur == is_murmur):
            piece = slice(first, last + 1)  # with one sample more, so that it joins the next
            curves.append(Curve(x[piece], y[piece], is_murmur))
    return curves


def _ticks(span: _Span) -> dict[float, str]:
    """The time axis's labels, by x."""
    for step_s in _TICK_STEPS_S:
        if (span.end_s - span.start_s) / step_s < _MOST_TICKS:
            break
    first_s = np.ceil(span.start_s / step_s) * step_s
    leftmost, rightmost = _TICK_ROOM
    ticks = {}
    for time_s in np.arange(first_s, span.end_s, step_s):
        x = span.x_of(time_s)
        if leftmost < x < rightmost:
            ticks[x] = f"{time_s:g} s"
    return ticks
