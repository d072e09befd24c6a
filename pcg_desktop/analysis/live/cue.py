"""What the clinician is told during a recording. It changes only when the analyses have agreed for a while."""

from dataclasses import dataclass

import numpy as np

from pcg_desktop.analysis import recording_wording
from pcg_desktop.analysis.result import ABNORMAL, NOISE, SPLIT_S2, Analysis
from pcg_desktop.common.translation import tr
from pcg_desktop.dsp.hum import remove_hum
from pcg_desktop.dsp.sampling import RATE
from pcg_desktop.dsp.voicing import has_talk

_FOUND_S, _LOST_S = 0.75, 2.0  # how long a heartbeat must be there, or gone
_NAMED_S, _WITHDRAWN_S = 1.0, 4.0  # likewise a finding
_FAULT_S = 1.5, 1.5  # likewise a fault, or noise
_FEWEST_BEATS = 5  # before anything is named
_BEATS_UNDER_TALK, _TALK_S = 8, 8
_RATE_STEP = 3  # bpm
_JITTER_S = 0.05  # analyses come a little early or late


@dataclass(frozen=True)
class Cue:
    bpm: float | None = None  # None until a heartbeat is found
    finding: str = ""
    fault: str = ""  # as in `quality.faults`
    is_noisy: bool = False


class SteadyCue:
    """Turns the changing analyses of one take into a cue that does not flicker."""

    def __init__(self) -> None:
        self._heartbeat = _Debounced(_FOUND_S, _LOST_S)
        self._finding = _Debounced(_NAMED_S, _WITHDRAWN_S)
        self._fault = _Debounced(*_FAULT_S)
        self._noise = _Debounced(*_FAULT_S)
        self._cue = Cue()
        self._was_withdrawn = False

    def update(self, analysis: Analysis, samples: np.ndarray, now_s: float, is_clear: bool) -> Cue:
        """The cue after this analysis. `is_clear` says that more beats are unlikely to turn the verdict."""
        has_heartbeat = self._heartbeat.update(holds_a_heartbeat(analysis, samples), now_s)
        is_sure = is_clear and has_heartbeat and analysis.beats_judged >= _FEWEST_BEATS
        self._cue = Cue(
            bpm=self._steady_bpm(analysis.heart_rate_bpm, has_heartbeat),
            finding=self._steady_finding(_finding(analysis), is_sure, now_s),
            fault=self._steady_fault(analysis, now_s),
            is_noisy=self._noise.update(analysis.quality.obstacle == NOISE, now_s),
        )
        return self._cue

    def _steady_bpm(self, bpm: float | None, has_heartbeat: bool) -> float | None:
        shown = self._cue.bpm
        if not has_heartbeat:
            return None
        if bpm is None or (shown and abs(bpm - shown) < _RATE_STEP):
            return shown
        return bpm

    def _steady_finding(self, finding: str, is_sure: bool, now_s: float) -> str:
        """A finding is named once it is sure, and keeps its words. Once withdrawn, it is left to the final result."""
        shown = self._cue.finding
        may_be_named = bool(shown) or (is_sure and not self._was_withdrawn)
        if self._finding.update(bool(finding) and may_be_named, now_s):
            return shown or finding
        if shown:
            self._was_withdrawn = True
        return ""

    def _steady_fault(self, analysis: Analysis, now_s: float) -> str:
        faults = analysis.quality.faults
        spoils_a_heartbeat = bool(faults and analysis.segments)
        if not self._fault.update(spoils_a_heartbeat, now_s):
            return ""
        if spoils_a_heartbeat:
            return faults[0]
        return self._cue.fault


def holds_a_heartbeat(analysis: Analysis, samples: np.ndarray) -> bool:
    """In a few seconds of speech, the syllables can pass for beats. So under talk it takes more beats."""
    if analysis.heart_rate_bpm is None:
        return False
    if analysis.beats_judged >= _BEATS_UNDER_TALK:
        return True
    return not has_talk(remove_hum(samples[-_TALK_S * RATE :]))


class _Debounced:
    """A flag that follows its input once that has held for a time."""

    def __init__(self, on_s: float, off_s: float) -> None:
        self._delays_s = {True: on_s, False: off_s}
        self._is_on = False
        self._differs_since_s: float | None = None

    def update(self, value: bool, now_s: float) -> bool:
        if value == self._is_on:
            self._differs_since_s = None
        elif self._differs_since_s is None:
            self._differs_since_s = now_s
        elif now_s - self._differs_since_s >= self._delays_s[value] - _JITTER_S:
            self._is_on = value
            self._differs_since_s = None
        return self._is_on


def _finding(analysis: Analysis) -> str:
    """Only a murmur's phase is named, since its timing may still change."""
    if analysis.verdict != ABNORMAL:
        return ""
    if analysis.murmur.findings:
        if analysis.murmur.findings[0].phase == "systole":
            return tr("Systolic murmur")
        return tr("Diastolic murmur")
    for sound in analysis.extra_sounds:
        if sound.kind != SPLIT_S2:
            return recording_wording.EXTRA_NAMES[sound.kind]
    return ""
