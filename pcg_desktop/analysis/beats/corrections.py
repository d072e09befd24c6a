"""The clinician's corrections, applied to the segmented beats."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pcg_desktop.analysis.result import EXCLUDE, MURMUR_EDGES, PHASE_NAMES, SWAP, Correction, Segment
from pcg_desktop.common.translation import tr

from .frame_scores import FrameScores
from .frontend import FRAME_RATE
from .segmenter import DIASTOLE, SYSTOLE


class CorrectionError(Exception):
    """A correction that cannot be applied; the message says what to do instead."""


def corrected_scores(scores: FrameScores, corrections: Sequence[Correction]) -> FrameScores:
    if sum(each.kind == SWAP for each in corrections) % 2 == 0:
        return scores
    path = np.column_stack([scores.path[:, :2], (scores.path[:, 2] + 2) % 4])
    return replace(scores, path=path, shares=np.roll(scores.shares, 2, axis=1))


def excluded_beats(beats: np.ndarray, offset_s: float, corrections: Sequence[Correction]) -> np.ndarray:
    starts, ends = (beats[:, [0, 4]] / FRAME_RATE + offset_s).T
    excluded = np.zeros(len(beats), bool)
    for each in corrections:
        if each.kind == EXCLUDE:
            excluded |= (starts < each.end_s) & (ends > each.start_s)
    return excluded


def murmur_shares(segments: Sequence[Segment], corrections: Sequence[Correction]) -> dict[int, np.ndarray]:
    """For each phase whose murmur was marked in one beat: its edges as shares of the phase, for all beats."""
    quiet = [each for each in segments if PHASE_NAMES.index(each.phase) in (SYSTOLE, DIASTOLE)]
    shares = {}
    for mark in (each for each in corrections if each.kind == MURMUR_EDGES):
        touched = [each for each in quiet if each.start_s < mark.end_s and each.end_s > mark.start_s]
        if not 1 <= len(touched) <= 2:
            raise CorrectionError(tr("Select the murmur within one systole or one diastole, and try again."))
        host = max(touched, key=lambda each: min(each.end_s, mark.end_s) - max(each.start_s, mark.start_s))
        edges = np.interp((mark.start_s, mark.end_s), (host.start_s, host.end_s), (0, 1))
        shares[PHASE_NAMES.index(host.phase)] = edges
    return shares
