"""The rolling analysis of a recording in progress. It is only displayed: the saved file is analysed anew."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pcg_desktop.analysis.beats.segmenter import S1
from pcg_desktop.analysis.findings.coarse_sound import with_file_findings
from pcg_desktop.analysis.models.default_model import Models
from pcg_desktop.analysis.models.exam_model import bundled_exam_model
from pcg_desktop.analysis.pipeline import analyze_samples
from pcg_desktop.analysis.plot_data import AverageBeat, Picture, as_picture, average_beat, clean_beats
from pcg_desktop.analysis.result import Analysis, Murmur
from pcg_desktop.audio.capture.live_buffer import LiveSound
from pcg_desktop.audio.files.read_write import Audio
from pcg_desktop.dsp.sampling import RATE
from pcg_desktop.dsp.spectra import spectrogram

from .cue import Cue, SteadyCue
from .stop_rule import StopRule, StopState

_SETTLED_S = 2  # beats this near the start of a full buffer keep their earlier count
_WINDOW, _HOP = RATE // 32, RATE // 100
_BEFORE_S1_S = 0.15  # lies between two beats
_CHANNEL_CHOICE_S = 2  # between one choice and the next


@dataclass(frozen=True)
class LiveResult:
    analysis: Analysis
    shown: Analysis | None  # the part of it that the cue bears out, to be drawn
    start_s: float  # the analysis counts its times from here
    clean_beats: int  # since the recording began; none until a heartbeat is found
    average_beat: AverageBeat | None
    state: StopState
    cue: Cue


class RollingAnalysis:
    """Follows one take while it is recorded."""

    def __init__(
        self,
        live: LiveSound,
        models: Models,
        site: str | None,
        age_years: float | None,
        earlier: Sequence[Analysis] = (),
    ) -> None:
        """`earlier` are the exam's other takes of this site. Auto listens for longer where they left a doubt."""
        self._live, self._models, self._site, self._age_years = live, models, site, age_years
        self._rule = StopRule(bundled_exam_model(), earlier)
        self._cue = SteadyCue()
        self._beats_s = np.zeros(0)  # the start of each clean beat since the recording began
        self._chosen_at_s = 0.0
        self._average_beat: AverageBeat | None = None
        self._averaged_for: tuple[int, int, str] | None = None

    def update(self) -> LiveResult:
        """Analyses the whole buffer, since later beats can change how earlier ones are segmented."""
        if self._live.seconds >= self._chosen_at_s + _CHANNEL_CHOICE_S:
            self._chosen_at_s = self._live.seconds
            self._live.choose_channel()
        samples, end_s = self._live.recent()
        samples = np.ascontiguousarray(samples)
        start_s = end_s - len(samples) / RATE
        analysis = self._analyze(samples)

        self._count_beats(analysis, start_s)
        cue = self._cue.update(analysis, samples, end_s, self._rule.is_clear(analysis))
        shown = _borne_out(analysis, cue)
        self._update_average_beat(samples, shown, cue)
        beats = 0
        if cue.bpm:
            beats = len(self._beats_s)
        return LiveResult(analysis, shown, start_s, beats, self._average_beat, self._rule.update(analysis), cue)

    def picture(self, seconds: float) -> Picture:
        """The spectrogram of the last `seconds`."""
        samples, end_s = self._live.recent(seconds)
        power = spectrogram(samples - samples.mean(), _WINDOW, _HOP)
        return as_picture(power, end_s - len(samples) / RATE, _HOP / RATE)

    def _analyze(self, samples: np.ndarray) -> Analysis:
        """As a file of these samples would be analysed."""
        analysis = analyze_samples(samples, self._models, self._site, (), self._age_years)
        centred = samples - samples.mean()
        peak = float(np.abs(centred).max(initial=0))
        if not peak:
            return analysis
        audio = Audio(centred / peak, RATE, rounding_step=self._live.rounding_step / peak)
        return with_file_findings(audio, analysis)

    def _count_beats(self, analysis: Analysis, start_s: float) -> None:
        """Keeps the beats that have left the buffer, and takes the rest from this analysis."""
        beats_s = start_s + clean_beats(analysis)[:, S1]
        settled_s = 0.0
        if start_s:  # the buffer is full
            settled_s = start_s + _SETTLED_S
            later = beats_s[beats_s >= settled_s]
            if len(later):
                settled_s = later[0] - _BEFORE_S1_S  # so that a slight shift counts no beat twice
        self._beats_s = np.append(self._beats_s[self._beats_s < settled_s], beats_s[beats_s >= settled_s])

    def _update_average_beat(self, samples: np.ndarray, shown: Analysis | None, cue: Cue) -> None:
        """It is computed anew only once there is another beat or another finding to show."""
        if shown is None:
            self._average_beat = None
            self._averaged_for = None
            return
        showing = len(self._beats_s), len(shown.extra_sounds), cue.finding
        if showing != self._averaged_for:
            self._average_beat = average_beat(samples, shown)
            self._averaged_for = showing


def _borne_out(analysis: Analysis, cue: Cue) -> Analysis | None:
    """As much of the analysis as the cue tells of: all of it, only the beats, or nothing."""
    if cue.finding:
        return analysis
    if cue.bpm:
        return replace(analysis, murmur=Murmur(), extra_sounds=())
    return None
