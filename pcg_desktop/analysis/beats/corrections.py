"""The clinician's corrections, applied to the segmented beats."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pcg_desktop.analysis.result import EXCLUDE, MURMUR_EDGES, PHASE_NAMES, SWAP, Correction, Segment
from pcg_desktop.common.translation import tr

from .frame_scores import FrameScores
from .frontend import FRAME_RATE
from .segmenter import ALL_PHASES, BEAT_END, DIASTOLE, S1, S2, SYSTOLE


class CorrectionError(Exception):
    """A correction that cannot be applied; the message says what to do instead."""


def corrected_scores(scores: FrameScores, corrections: Sequence[Correction]) -> FrameScores:
    """With S1 and S2 exchanged, and systole and diastole with them, if the clinician swapped them."""
    swaps = sum(each.kind == SWAP for each in corrections)
    if swaps % 2 == 0:  # a second swap undoes the first
        return scores
    starts, ends, phases = scores.path.T
    half_a_beat = S2 - S1
    path = np.column_stack([starts, ends, (phases + half_a_beat) % len(ALL_PHASES)])
    return replace(scores, path=path, shares=np.roll(scores.shares, half_a_beat, axis=1))


def excluded_beats(beats: np.ndarray, offset_s: float, corrections: Sequence[Correction]) -> np.ndarray:
    """For each beat, whether it touches an excluded stretch. Its frames count from `offset_s`."""
    starts_s = beats[:, S1] / FRAME_RATE + offset_s
    ends_s = beats[:, BEAT_END] / FRAME_RATE + offset_s
    excluded = np.zeros(len(beats), bool)
    for each in corrections:
        if each.kind == EXCLUDE:
            excluded |= (starts_s < each.end_s) & (ends_s > each.start_s)
    return excluded


def murmur_shares(segments: Sequence[Segment], corrections: Sequence[Correction]) -> dict[int, np.ndarray]:
    """For each phase whose murmur was marked in one beat: its edges as shares of the phase, for all beats."""
    quiet = [each for each in segments if PHASE_NAMES.index(each.phase) in (SYSTOLE, DIASTOLE)]
    marks = [each for each in corrections if each.kind == MURMUR_EDGES]
    shares = {}
    for mark in marks:
        touched = [each for each in quiet if each.start_s < mark.end_s and each.end_s > mark.start_s]
        if not 1 <= len(touched) <= 2:
            raise CorrectionError(tr("Select the murmur within one systole or one diastole, and try again."))
        host = max(touched, key=lambda each: _overlap_s(each, mark))
        edges = np.interp((mark.start_s, mark.end_s), (host.start_s, host.end_s), (0, 1))
        shares[PHASE_NAMES.index(host.phase)] = edges
    return shares


def _overlap_s(segment: Segment, mark: Correction) -> float:
    return min(segment.end_s, mark.end_s) - max(segment.start_s, mark.start_s)
