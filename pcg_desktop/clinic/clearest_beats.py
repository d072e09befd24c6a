"""Which beats to show first, and what to colour, in the window, the report and the shared page."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from pcg_desktop.analysis.exam_result import UNCONFIRMED
from pcg_desktop.analysis.result import Analysis, Murmur
from pcg_desktop.dsp.ranks import median
from pcg_desktop.dsp.sampling import RATE, blocks

if TYPE_CHECKING:
    from pcg_desktop.analysis.plot_data import PlotData

_MOST_TRIED = 200  # starts of a stretch
_TRIED_WITHOUT_BEATS = 20
_BEFORE_S1_S = 0.1
_EXTRA_SOUND_S = 0.01
_FRAMES_A_SECOND = 50
_SILENCE = 1e-6  # keeps the logarithm finite
# What a stretch gains for a finding that it shows at its best, and loses for a second of noise.
_FINDING_WEIGHT = 2
_NOISE_WEIGHT = 10

_Spans = list[tuple[float, float]]  # in seconds


def as_drawn(analysis: Analysis, outcome: str) -> Analysis:
    """A murmur that its repeat did not confirm is not coloured, since red would contradict the headline."""
    if outcome == UNCONFIRMED:
        return replace(analysis, murmur=Murmur())
    return analysis


def clearest_time_s(analysis: Analysis) -> float | None:
    """When the strongest murmur is heard best, or else an extra sound's middle beat. None without either."""
    if analysis.murmur.findings:
        clearest = analysis.murmur.findings[0].clearest
        return (clearest.start_s + clearest.end_s) / 2
    for sound in analysis.extra_sounds:
        if sound.times_s:
            return sound.times_s[len(sound.times_s) // 2]
    return None


def clean_span(analysis: Analysis, views: "PlotData", length_s: float) -> tuple[float, float]:
    """The stretch of this length with no noise, the findings in most beats, and the fewest knocks and rubs.

    Returns its start and its end, in seconds.
    """
    latest_start = views.duration_s - length_s
    if latest_start <= 0:
        return 0, views.duration_s
    starts = _starts_to_try(analysis, latest_start)

    shown = np.zeros(len(starts))
    for spans in _spans_of_findings(analysis):
        covered = _seconds_covered(spans, starts, length_s)
        shown += covered / (covered.max() or 1)
    noise = [(each.start_s, each.end_s) for each in analysis.quality.noisy_intervals]
    noisy = _seconds_covered(noise, starts, length_s)
    beats = []
    if analysis.segments:
        beats.append((analysis.segments[0].start_s, analysis.segments[-1].end_s))
    without_beats = length_s - _seconds_covered(beats, starts, length_s)
    unusual = _unusual_loudness(views.waveform, starts, length_s)

    scores = _FINDING_WEIGHT * shown - _NOISE_WEIGHT * noisy - without_beats - unusual
    best = float(starts[np.argmax(scores)])
    return best, best + length_s


def _starts_to_try(analysis: Analysis, latest_start: float) -> np.ndarray:
    """Just before each S1, or evenly spread if there is none."""
    starts = np.array([each.start_s - _BEFORE_S1_S for each in analysis.segments if each.phase == "S1"])
    if not len(starts):
        return np.linspace(0, latest_start, _TRIED_WITHOUT_BEATS)
    step = len(starts) // _MOST_TRIED + 1
    return starts[::step].clip(0, latest_start)


def _spans_of_findings(analysis: Analysis) -> list[_Spans]:
    """For each murmur and each extra sound, where it is heard."""
    found = []
    for murmur in analysis.murmur.findings:
        found.append([(each.start_s, each.end_s) for each in murmur.intervals])
    for sound in analysis.extra_sounds:
        found.append([(time, time + _EXTRA_SOUND_S) for time in sound.times_s])
    return found


def _seconds_covered(spans: _Spans, starts: np.ndarray, length_s: float) -> np.ndarray:
    """For each stretch, how much of it the spans cover."""
    span_starts, span_ends = np.array(spans).reshape(-1, 2).T
    overlap_starts = np.maximum(span_starts, starts[:, None])
    overlap_ends = np.minimum(span_ends, starts[:, None] + length_s)
    return (overlap_ends - overlap_starts).clip(0).sum(axis=1)


def _unusual_loudness(waveform: np.ndarray, starts: np.ndarray, length_s: float) -> np.ndarray:
    """For each stretch, how far its peak is from the usual one, as with a knock, and its floor above, as with a rub."""
    frames = blocks(waveform, RATE // _FRAMES_A_SECOND)
    first_frames = (_FRAMES_A_SECOND * starts).astype(int)
    offsets = np.arange(int(_FRAMES_A_SECOND * length_s) + 1)
    frame_numbers = np.minimum(first_frames + offsets[:, None], len(frames) - 1)  # a column for each stretch

    # For speed on a long file, only the frames that some stretch holds are measured, each once.
    used, place_in_used = np.unique(frame_numbers, return_inverse=True)
    used_levels = np.abs(np.ascontiguousarray(frames[used].T)).max(axis=0)
    levels = used_levels[place_in_used] + _SILENCE

    peak = np.log(levels.max(axis=0))
    floor = np.log(median(levels))
    return np.abs(peak - np.median(peak)) + (floor - np.median(floor)).clip(0)
