"""Where a murmur starts and ends in each phase, and how a clinician would describe it."""

from collections.abc import Mapping

import numpy as np
from scipy.special import expit

from ..dsp.bands import BAND_RATE, CENTRES_HZ
from ..dsp.sampling import decibels, interval_means, runs
from .classifiers import Linear
from .features import MURMUR_BANDS, description_features
from .frontend import FRAME_RATE
from .hearing import BINS, Hearing
from .result import PHASE_NAMES, Finding, Interval
from .segment import DIASTOLE, S1, S2, SYSTOLE

_STEPS = 60  # across a phase
_WHOLE_PHASE = 0.92
_PLAIN = 0.5  # the network's probability, over all beats


def find_murmurs(
    hearing: Hearing, describers: Mapping[str, Linear], marked: Mapping[int, np.ndarray], present: bool
) -> tuple[Finding, ...]:
    """Strongest first: the murmurs whose edges the clinician `marked`, and the model's if it found one `present`."""
    beats = hearing.beats[hearing.clean]
    frames = np.arange(len(hearing.murmur_logit)) + 0.5
    heard = {}
    for phase in (SYSTOLE, DIASTOLE):
        edges = np.linspace(beats[:, phase], beats[:, phase + 1], _STEPS + 1, axis=1)
        heard[phase] = np.interp((edges[:, 1:] + edges[:, :-1]) / 2, frames, expit(hearing.murmur_logit))
    strength = {phase: np.sort(rows.mean(axis=0))[-_STEPS // 4 :].mean() for phase, rows in heard.items()}
    first, second = sorted(heard, key=strength.__getitem__, reverse=True)
    phases = (first, second) if strength[second] >= _PLAIN else (first,)
    wanted = {*marked, *(phases if present else ())}
    return tuple(
        _finding(hearing, phase, heard[phase], describers, marked.get(phase))
        for phase in (first, second)
        if phase in wanted
    )


def is_plain(hearing: Hearing) -> bool:
    """Whether the network hears a murmur at the same point of most beats."""
    return bool(expit(hearing.beat_murmur).mean(axis=0).max() >= _PLAIN)


def is_continuous(hearing: Hearing, findings: tuple[Finding, ...]) -> bool:
    """Unlike a to-and-fro murmur, a continuous one does not fade before S2."""
    by_phase = {finding.phase: finding for finding in findings}
    if len(by_phase) < 2 or by_phase["diastole"].timing not in ("early", "holo"):
        return False
    course = hearing.contrast[BINS[SYSTOLE], MURMUR_BANDS].mean(axis=1)
    return by_phase["systole"].timing in ("late", "holo") and bool(course[-2] > course[1:-1].max() - 1.5)


def _finding(
    hearing: Hearing, phase: int, heard: np.ndarray, describers: Mapping[str, Linear], marked: np.ndarray | None
) -> Finding:
    beats = hearing.beats[hearing.clean]
    typical = heard.mean(axis=0)
    first, last = max(runs(typical >= typical.max() / 2), key=lambda run: typical[run[0] : run[1]].sum())
    shares = np.array([first, last]) / _STEPS
    words = {}
    if phase == SYSTOLE:
        features = description_features(hearing, phase)
        words = {name: describer.choose(features) for name, describer in describers.items()}
    if marked is not None:
        shares, words["timing"] = marked, timing_of(*marked)
    elif words.get("timing", "holo") != "holo" and np.ptp(shares) > _WHOLE_PHASE:
        shares = _loud_part(hearing, phase)
    if np.ptp(shares) > _WHOLE_PHASE or (words.get("timing") == "holo" and np.ptp(shares) < 0.6):
        words["timing"] = timing_of(*shares)  # the word must never contradict the edges that are drawn
    lengths = beats[:, phase + 1] - beats[:, phase]
    spans = beats[:, phase, None] + shares * lengths[:, None]
    by_beat = heard[:, first:last].mean(axis=1)
    audible = by_beat >= (min(0.5, by_beat.mean() / 2) if marked is None else 0)
    intervals = [Interval(start_s=start, end_s=end) for start, end in hearing.seconds(spans).round(3).tolist()]
    phase_ms = 1000 * float(np.median(lengths)) / FRAME_RATE

    def power(edges: np.ndarray) -> np.ndarray:
        return np.median(interval_means(hearing.sound.power, edges * BAND_RATE / FRAME_RATE)[:, 0], axis=0)

    murmur = power(spans[audible])
    sounds = (power(beats[:, S1 : S1 + 2]) + power(beats[:, S2 : S2 + 2])) / 2
    # Of the bands in which the murmur stands out, the loudest is its peak.
    standing = hearing.contrast[BINS[phase]][1:-1].mean(axis=0)
    peak_hz = CENTRES_HZ[np.argmax(np.where(standing >= standing.max() - max(3, standing.max() / 4), murmur, 0))]

    words = {"timing": timing_of(*shares), "shape": _shape_of(hearing, phase, shares)} | words
    level_db = float(np.mean((decibels(murmur) - decibels(sounds))[MURMUR_BANDS]))
    return Finding(
        phase=PHASE_NAMES[phase],
        timing=words["timing"],
        onset_ms=round(shares[0] * phase_ms),
        duration_ms=round((shares[1] - shares[0]) * phase_ms),
        share_of_phase=round(float(shares[1] - shares[0]), 2),
        peak_hz=int(peak_hz),
        level_db=round(level_db, 1),
        shape=words["shape"],
        pitch=words.get("pitch", "low" if peak_hz < 110 else "medium" if peak_hz < 220 else "high"),
        loudness=words.get("loudness", "soft" if level_db < -6 else "moderate" if level_db < 0 else "loud"),
        intervals=tuple(interval for interval, keep in zip(intervals, audible, strict=True) if keep),
        clearest=intervals[int(by_beat.argmax())],
    )


def _loud_part(hearing: Hearing, phase: int) -> np.ndarray:
    """The shares of the phase between which a murmur that fades is within 4 dB of its peak."""
    course = hearing.contrast[BINS[phase], MURMUR_BANDS].mean(axis=1)
    steps = np.interp(np.linspace(0, len(course), _STEPS), np.arange(len(course)) + 0.5, course)
    return max(runs(steps >= course[1:-1].max() - 4), key=np.ptp) / _STEPS


def timing_of(start: float, end: float) -> str:
    """The clinical word for a murmur between these shares of its phase."""
    if end - start >= 0.78:
        return "holo"
    if start < 0.15:
        return "early"
    return "late" if end > 0.9 else "mid"


def _shape_of(hearing: Hearing, phase: int, shares: np.ndarray) -> str:
    course = hearing.contrast[BINS[phase], MURMUR_BANDS].mean(axis=1)
    at = shares[0] + np.array([0.2, 0.5, 0.8]) * (shares[1] - shares[0])
    start, middle, end = np.interp(at, (np.arange(len(course)) + 0.5) / len(course), course)
    if middle > max(start, end) + 1.5:
        return "diamond"
    return "plateau" if abs(start - end) < 3 else "decrescendo" if start > end else "crescendo"
