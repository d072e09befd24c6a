"""The sound and the plots of each recording, for the page and for its script."""

from base64 import b64encode
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from pcg_desktop.analysis.plot_data import AverageBeat, PlotData
from pcg_desktop.analysis.result import PHASE_NAMES, Analysis, Interval
from pcg_desktop.audio.playback.listening_filters import LISTEN_RATE, Listening, render
from pcg_desktop.clinic.beat_parts import parts_of
from pcg_desktop.clinic.clearest_beats import clean_span, clearest_time_s
from pcg_desktop.common.palette import EXTRA_TAGS
from pcg_desktop.dsp.sampling import RATE, resample
from pcg_desktop.exports import beat_strip
from pcg_desktop.exports.beat_strip import Plotted, Strip
from pcg_desktop.records.entities import ExamRecord

from .media import mp3_url, spectrogram_url, wav_url

SOUND_RATE = 4000
# A second takes 20 kB, so this much keeps the page under 3 MB. Four recordings of 30 s fit whole.
_ROOM_S = 121
_LONGEST_S, _SHORTEST_S = 60, 8
_HEADROOM = 1.3  # of the stored waveform, over the height of the loudest stretch
_AUDIBLE_HZ = (25, 1000)  # of the sound whose pitch is raised; rumble would become a drone
_ROUNDING_S = 0.05
_CLEAREST_MARGIN_S = 1  # between the clearest beat and an end of the excerpt
_LOUD_PERCENTILE, _MOST_OVER_LOUD = 99.7, 3
_HIGHEST_LEVEL = 254  # even, so that silence has a level of its own


@dataclass(frozen=True)
class Track:
    start_s: float  # of the excerpt that the page holds
    end_s: float
    whole_s: float
    sound_url: str
    raised_url: str  # with the pitch raised, or empty
    wide_strip: Strip
    narrow_strip: Strip
    beat: AverageBeat | None
    packed: dict[str, Any]  # for the script

    @property
    def is_excerpt(self) -> bool:
        """Whether the page lacks some of the recording."""
        return self.end_s - self.start_s < self.whole_s - _ROUNDING_S


class _Excerpt(NamedTuple):
    start_s: float
    end_s: float

    def cut(self, values: np.ndarray, rate: float) -> np.ndarray:
        return values[round(self.start_s * rate) : round(self.end_s * rate)]

    def spans(self, spans_s: Iterable[tuple[float, float]]) -> list[list[float]]:
        """Those that touch the excerpt, in seconds from its start."""
        touching = []
        for start_s, end_s in spans_s:
            if end_s >= self.start_s and start_s <= self.end_s:
                touching.append([round(start_s - self.start_s, 3), round(end_s - self.start_s, 3)])
        return touching

    def intervals(self, intervals: Iterable[Interval]) -> list[list[float]]:
        return self.spans((each.start_s, each.end_s) for each in intervals)

    def times(self, times_s: Iterable[float]) -> list[float]:
        return [round(each - self.start_s, 3) for each in sorted(times_s) if self.start_s <= each <= self.end_s]


def tracks_of(exam: ExamRecord) -> dict[str, Track]:
    """By recording id. A recording whose audio is missing has no track."""
    longest_s = _longest_track_s([result.duration_s for each, result in exam.counted() if exam.result(each)])
    return {key: _track(plotted, longest_s) for key, plotted in beat_strip.plotted_recordings(exam)}


def _longest_track_s(durations_s: Sequence[float]) -> float:
    """The most seconds that the page may hold of one recording. Long ones share what short ones leave unused."""
    room = float(_ROOM_S)
    for done, duration in enumerate(sorted(durations_s)):
        share = room / (len(durations_s) - done)
        if share < duration:
            return min(max(share, _SHORTEST_S), _LONGEST_S)
        room -= duration
    return _LONGEST_S


def _track(plotted: Plotted, longest_s: float) -> Track:
    audio, result, views = plotted
    excerpt = _excerpt(result, views, longest_s)
    samples = excerpt.cut(audio.samples, audio.rate)
    first_s, last_s = _opening_span(result, views, excerpt)
    narrow_last_s = (first_s + last_s) / 2
    if result.irregular_rhythm:  # half as many beats would not show it
        narrow_last_s = last_s
    return Track(
        start_s=excerpt.start_s,
        end_s=excerpt.end_s,
        whole_s=views.duration_s,
        sound_url=_sound_url(samples, audio.rate),
        raised_url=_raised_url(samples, audio.rate),
        wide_strip=beat_strip.strip_of(result, views, first_s, last_s),
        narrow_strip=beat_strip.strip_of(result, views, first_s, narrow_last_s),
        beat=views.average_beat,
        packed={
            "seconds": excerpt.end_s - excerpt.start_s,
            "offset": excerpt.start_s,
            "view": [first_s - excerpt.start_s, last_s - first_s],
            **_packed_plots(views, excerpt),
            **_packed_marks(result, excerpt),
        },
    )


def _excerpt(result: Analysis, views: PlotData, longest_s: float) -> _Excerpt:
    """The cleanest stretch, unless that misses the clearest beat of the finding."""
    start_s, end_s = clean_span(result, views, longest_s)
    clearest_s = clearest_time_s(result)
    if clearest_s is not None and not start_s + _CLEAREST_MARGIN_S <= clearest_s <= end_s - _CLEAREST_MARGIN_S:
        latest_start_s = views.duration_s - longest_s
        start_s = max(min(clearest_s - longest_s / 2, latest_start_s), 0)
    return _Excerpt(start_s, min(start_s + longest_s, views.duration_s))


def _opening_span(result: Analysis, views: PlotData, excerpt: _Excerpt) -> tuple[float, float]:
    """The report's few beats, or as many around the clearest one if the excerpt lacks those."""
    first_s, last_s = beat_strip.opening_span(result, views)
    if excerpt.start_s <= first_s < last_s <= excerpt.end_s:
        return first_s, last_s
    length_s = min(last_s - first_s, excerpt.end_s - excerpt.start_s)
    middle_s = clearest_time_s(result) or excerpt.start_s
    first_s = float(np.clip(middle_s - length_s / 2, excerpt.start_s, excerpt.end_s - length_s))
    return first_s, first_s + length_s


def _sound_url(samples: np.ndarray, rate: float) -> str:
    sound = resample(samples, rate, SOUND_RATE)
    if sound.any():
        # One knock on the chest piece must not make the heart inaudible.
        sizes = np.abs(sound)
        loud = min(sizes.max(), _MOST_OVER_LOUD * np.percentile(sizes, _LOUD_PERCENTILE))
        sound = sound / (loud or 1)
    return wav_url(sound.clip(-1, 1), SOUND_RATE)


def _raised_url(samples: np.ndarray, rate: float) -> str:
    raised = render(samples, rate, Listening(_AUDIBLE_HZ, raised_pitch=True))
    if not len(raised):
        return ""
    return mp3_url(raised, LISTEN_RATE)


def _packed_plots(views: PlotData, excerpt: _Excerpt) -> dict[str, Any]:
    frame_rate = 1 / views.frame_s
    rme = excerpt.cut(views.rme, frame_rate)
    picture = beat_strip.below_top(excerpt.cut(views.spectrogram.levels, frame_rate))
    halved = picture[::2, ::2]
    heights = [views.limit_within(second, second + 1) for second in np.arange(*excerpt)]
    limit = _HEADROOM * max(heights)
    return {
        "waveform": _text(_levels(excerpt.cut(views.waveform, RATE), (-limit, limit))),
        "heights": [round(each / limit, 3) for each in heights],  # that fit the waveform in each second
        "spectrogram": spectrogram_url(halved.T[::-1]),
        "entropy": _text(_levels(rme, beat_strip.entropy_span(rme))),
    }


def _packed_marks(result: Analysis, excerpt: _Excerpt) -> dict[str, Any]:
    phases = {}
    for name in PHASE_NAMES:
        phases[name] = excerpt.intervals(each for each in result.segments if each.phase == name)
    parts = {part: excerpt.spans(spans_s) for part, spans_s in parts_of(result).items()}
    return {
        "phases": phases,
        "parts": {part: spans for part, spans in parts.items() if spans},
        "noisy": excerpt.intervals(result.quality.noisy_intervals),
        "extras": {EXTRA_TAGS[each.kind]: excerpt.times(each.times_s) for each in result.extra_sounds},
    }


def _levels(values: np.ndarray, span: tuple[float, float]) -> np.ndarray:
    return np.round(np.interp(values, span, (0, _HIGHEST_LEVEL))).astype(np.uint8)


def _text(values: np.ndarray) -> str:
    return b64encode(values.tobytes()).decode()
