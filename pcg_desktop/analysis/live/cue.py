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


@dataclass(frozen=True)
class Cue:
    bpm: float | None = None  # None until a heartbeat is found
    finding: str = ""
    fault: str = ""  # as in `quality.faults`
    is_noisy: bool = False


class SteadyCue:
    def __init__(self) -> None:
        self._heartbeat, self._finding = _Debounced(_FOUND_S, _LOST_S), _Debounced(_NAMED_S, _WITHDRAWN_S)
        self._fault, self._noise = _Debounced(*_FAULT_S), _Debounced(*_FAULT_S)
        self._cue = Cue()
        self._was_withdrawn = False

    def update(self, analysis: Analysis, samples: np.ndarray, now_s: float, is_clear: bool) -> Cue:
        """`is_clear` says that more beats are unlikely to turn the verdict.

        A finding is named once it is clear, keeps its words, and if it is ever withdrawn is left to the final result.
        """
        before, bpm = self._cue, analysis.heart_rate_bpm
        has_heartbeat = self._heartbeat.update(holds_a_heartbeat(analysis, samples), now_s)
        if bpm is None or (before.bpm and abs(bpm - before.bpm) < _RATE_STEP):
            bpm = before.bpm

        finding = _finding(analysis)
        is_sure = is_clear and has_heartbeat and analysis.beats_judged >= _FEWEST_BEATS and not self._was_withdrawn
        is_named = self._finding.update(bool(finding and (before.finding or is_sure)), now_s)
        self._was_withdrawn |= bool(before.finding) and not is_named

        faults = analysis.quality.faults if analysis.segments else ()
        has_fault = self._fault.update(bool(faults), now_s)
        self._cue = Cue(
            bpm if has_heartbeat else None,
            (before.finding or finding) if is_named else "",
            (faults[0] if faults else before.fault) if has_fault else "",
            self._noise.update(analysis.quality.obstacle == NOISE, now_s),
        )
        return self._cue


def holds_a_heartbeat(analysis: Analysis, samples: np.ndarray) -> bool:
    """In a few seconds of speech, the syllables can pass for beats. So under talk it takes more beats."""
    if analysis.heart_rate_bpm is None:
        return False
    return analysis.beats_judged >= _BEATS_UNDER_TALK or not has_talk(remove_hum(samples[-_TALK_S * RATE :]))


class _Debounced:
    """A flag that follows its input once that has held for a time."""

    def __init__(self, on_s: float, off_s: float) -> None:
        self._delays_s, self._is_on = {True: on_s, False: off_s}, False
        self._differs_since_s: float | None = None

    def update(self, value: bool, now_s: float) -> bool:
        if value == self._is_on:
            self._differs_since_s = None
        elif self._differs_since_s is None:
            self._differs_since_s = now_s
        elif now_s - self._differs_since_s >= self._delays_s[value] - 0.05:  # analyses come a little early or late
            self._is_on, self._differs_since_s = value, None
        return self._is_on


def _finding(analysis: Analysis) -> str:
    """Only a murmur's phase is named, since its timing may still change."""
    if analysis.verdict != ABNORMAL:
        return ""
    if analysis.murmur.findings:
        is_systolic = analysis.murmur.findings[0].phase == "systole"
        return tr("Systolic murmur") if is_systolic else tr("Diastolic murmur")
    return next(
        (recording_wording.EXTRA_NAMES[each.kind] for each in analysis.extra_sounds if each.kind != SPLIT_S2), ""
    )
