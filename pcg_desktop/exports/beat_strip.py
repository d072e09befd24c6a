"""A few beats of a recording, laid out for the report and the shared page to draw alike.

Every x runs from 0 at the left to 1 at the right, and every y from 0 at the top to 1 at the bottom.
"""

from collections.abc import Iterable, Mapping
from contextlib import suppress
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
_BEATS = 4
ROW_NAMES = tr("Waveform"), tr("Spectrogram, 0–{top} Hz", top=TOP_HZ), tr("Rényi entropy")
# A long and a short form; the first that fits is shown. A bare "2" would not be understood.
PHASE_LABELS = {
    "S1": (tr("S1"), tr("S1")),
    "systole": (tr("systole"), tr("sys")),
    "S2": (tr("S2"), tr("S2")),
    "diastole": (tr("diastole"), tr("dia")),
}
NOISY_LABELS = tr("noisy: left out"), tr("noisy")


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

    def labels(self, fits: Mapping[str, float]) -> dict[str, str]:
        """For each phase, its longest label that fits every whole beat. `fits` gives each label's width."""
        whole = [each for each in self.phases if each.left > 0 and each.right < 1]
        chosen = {}
        for name, labels in PHASE_LABELS.items():
            room = min((each.right - each.left for each in whole if each.name == name), default=1)
            chosen[name] = next((each for each in labels if fits[each] <= room), labels[-1])
        return chosen


def plotted_recordings(exam: ExamRecord) -> Iterable[tuple[str, Plotted]]:
    """Each analysed recording's id and plots. One whose audio is missing is left out."""
    outcome_of = exam.summary().outcome_of
    for recording, result in exam.counted():
        if exam.result(recording):
            with suppress(AudioError):
                audio = sound_of(recording)
                drawn = as_drawn(result, outcome_of(result))
                yield recording.id, Plotted(audio, drawn, make_plot_data(resample(audio.samples, audio.rate), drawn))


def opening_span(result: Analysis, views: PlotData) -> tuple[float, float]:
    """A few clean beats. An uneven rhythm gets more of them, and a pause is put in the middle."""
    beat_s = min(60 / (result.heart_rate_bpm or 50), 1.2)
    length_s = _BEATS * beat_s * (1.5 if result.irregular_rhythm else 1) + 0.1
    if result.longest_pause_s and result.beat_intervals:
        pause = max(result.beat_intervals, key=lambda each: each.end_s - each.start_s)
        length_s = min(max(length_s, pause.end_s - pause.start_s + 2 * beat_s), views.duration_s)
        start_s = float(
            np.clip((pause.start_s + pause.end_s + beat_s / 2 - length_s) / 2, 0, views.duration_s - length_s)
        )
        return start_s, start_s + length_s
    return clean_span(result, views, length_s)


def strip_of(result: Analysis, views: PlotData, start_s: float, end_s: float) -> Strip:
    def x_of(time_s: float) -> float:
        return min(max((time_s - start_s) / (end_s - start_s), 0), 1)

    def is_shown(span: Interval) -> bool:
        return span.end_s > start_s and span.start_s < end_s

    murmurs = [span for each in result.murmur.findings for span in each.intervals if is_shown(span)]
    samples = views.waveform[round(start_s * RATE) : round(end_s * RATE)]
    x, y = np.linspace(0, 1, len(samples)), (0.5 - 0.5 * samples / views.limit_within(start_s, end_s)).clip(0, 1)
    in_murmur = np.zeros(len(x), bool)
    for span in murmurs:
        in_murmur |= (x >= x_of(span.start_s)) & (x < x_of(span.end_s))
    frames = slice(round(start_s / views.frame_s), round(end_s / views.frame_s))
    levels, rme = views.spectrogram.levels[frames], views.rme[frames]
    step = next((each for each in (0.25, 0.5, 1, 2) if (end_s - start_s) / each < 8), 5)
    return Strip(
        phases=[
            Phase(x_of(each.start_s), x_of(each.end_s), each.phase, holds_murmur(each, murmurs))
            for each in filter(is_shown, result.segments)
        ],
        noisy=[(x_of(each.start_s), x_of(each.end_s)) for each in filter(is_shown, result.quality.noisy_intervals)],
        extras={
            EXTRA_TAGS[each.kind]: [x_of(time) for time in each.times_s if start_s < time < end_s]
            for each in result.extra_sounds
        },
        waveform=[
            Curve(x[first : last + 1], y[first : last + 1], is_murmur)
            for is_murmur in (False, True)
            for first, last in runs(in_murmur == is_murmur)
        ],
        spectrogram=below_top(levels).T[::-1],
        entropy=Curve(np.linspace(0, 1, len(rme)), np.interp(rme, entropy_span(rme), (1, 0))),
        ticks={
            x_of(time): f"{time:g} s"
            for time in np.arange(np.ceil(start_s / step) * step, end_s, step)
            if 0.04 < x_of(time) < 0.96
        },
    )


def holds_murmur(phase: Interval, murmurs: Iterable[Interval]) -> bool:
    least_s = 0.15 * (phase.end_s - phase.start_s)
    return any(min(each.end_s, phase.end_s) - max(each.start_s, phase.start_s) > least_s for each in murmurs)


def below_top(levels: np.ndarray) -> np.ndarray:
    return levels[:, : round(levels.shape[1] * TOP_HZ / (RATE / 2))]


def entropy_span(rme: np.ndarray) -> tuple[float, float]:
    """The range to plot. Digital silence would otherwise flatten the rest."""
    low, high = float(rme.min()), min(float(np.percentile(rme, 99.5)), float(rme.min()) + 45)
    return low - 0.08 * (high - low) - 0.1, high + 0.08 * (high - low) + 0.1
