"""The rolling analysis of a recording in progress. It is only displayed: the saved file is analysed anew."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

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
from .stop_rule import StopRule

_SETTLED_S = 2  # beats this near the start of a full buffer keep their earlier count
_WINDOW, _HOP = RATE // 32, RATE // 100


@dataclass(frozen=True)
class LiveResult:
    analysis: Analysis
    shown: Analysis | None  # the part of it that the cue bears out, to be drawn
    start_s: float  # the analysis counts its times from here
    clean_beats: int  # since the recording began; none until a heartbeat is found
    average_beat: AverageBeat | None
    state: str  # of the stop rule
    cue: Cue


class RollingAnalysis:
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
        self._beats_s = np.zeros(0)
        self._chosen_at_s = 0.0
        self._averaged: tuple[object, AverageBeat | None] = None, None

    def update(self) -> LiveResult:
        """Analyses the whole buffer, since later beats can change how earlier ones are segmented."""
        if self._live.seconds >= self._chosen_at_s + 2:
            self._chosen_at_s = self._live.seconds
            self._live.choose_channel()
        samples, end_s = self._live.recent()
        samples = np.ascontiguousarray(samples)
        start_s = end_s - len(samples) / RATE
        analysis = analyze_samples(samples, self._models, self._site, (), self._age_years)
        if peak := float(np.abs(samples - samples.mean()).max(initial=0)):
            audio = Audio((samples - samples.mean()) / peak, RATE, rounding_step=self._live.rounding_step / peak)
            analysis = with_file_findings(audio, analysis)

        beats_s, settled_s = start_s + clean_beats(analysis)[:, 0], start_s and start_s + _SETTLED_S
        if start_s and len(later := beats_s[beats_s >= settled_s]):
            settled_s = later[0] - 0.15  # between two beats, so that a slight shift counts none twice
        self._beats_s = np.append(self._beats_s[self._beats_s < settled_s], beats_s[beats_s >= settled_s])
        cue = self._cue.update(analysis, samples, end_s, self._rule.is_clear(analysis))
        shown = analysis if cue.finding else replace(analysis, murmur=Murmur(), extra_sounds=()) if cue.bpm else None
        if (counts := shown and (len(self._beats_s), len(shown.extra_sounds), cue.finding)) != self._averaged[0]:
            self._averaged = counts, average_beat(samples, shown) if shown else None
        beats = len(self._beats_s) if cue.bpm else 0
        return LiveResult(analysis, shown, start_s, beats, self._averaged[1], self._rule.update(analysis), cue)

    def picture(self, seconds: float) -> Picture:
        """The spectrogram of the last `seconds`."""
        samples, end_s = self._live.recent(seconds)
        power = spectrogram(samples - samples.mean(), _WINDOW, _HOP)
        return as_picture(power, end_s - len(samples) / RATE, _HOP / RATE)
