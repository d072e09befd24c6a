"""Why a verdict was reached."""

from collections.abc import Sequence

import numpy as np

from pcg_desktop.analysis.beats.segmented_sound import BINS, CLEAR_OF_SOUNDS, SegmentedSound
from pcg_desktop.analysis.beats.segmenter import DIASTOLE, S1, S2, SYSTOLE
from pcg_desktop.common.translation import tr

from .features import MURMUR_BANDS
from .result import SPLIT_S2, ExtraSound, Finding, Murmur
from .verdict import ScoredVerdict


def explain(segmented: SegmentedSound, verdict: ScoredVerdict, murmur: Murmur, extras: Sequence[ExtraSound]) -> str:
    """The grounds for a verdict, in terms that the plots show."""
    if murmur.findings:
        return " ".join(_murmur_grounds(finding) for finding in murmur.findings)
    level_db = segmented.contrast[:, MURMUR_BANDS].mean(axis=1)
    rise = {
        "systole": level_db[BINS[SYSTOLE]][CLEAR_OF_SOUNDS],
        "diastole": level_db[BINS[DIASTOLE]][CLEAR_OF_SOUNDS],
    }
    beats = len(segmented.beat_levels)
    if verdict.by_svm:
        phase = max(rise, key=lambda name: rise[name].max())
        return tr(
            "The beats resemble abnormal recordings: {phase} is up to {rise:.0f} dB above the quietest part "
            "of the beat, but no definite murmur stands out. Listen, and record again.",
            phase=tr(phase),
            rise=rise[phase].max(),
        )
    if verdict.abnormal:
        return tr(
            "An extra sound keeps its place in {heard} of {beats} clean beats. No murmur does.",
            heard=max(len(each.times_s) for each in extras if each.kind != SPLIT_S2),
            beats=beats,
        )
    sounds = np.mean([level_db[BINS[phase]].max() for phase in (S1, S2)])
    between = np.concatenate(list(rise.values())).mean()
    return tr(
        "Over {beats} clean beats, systole and diastole lie {depth:.0f} dB below S1 and S2, and no "
        "murmur repeats from beat to beat.",
        beats=beats,
        depth=sounds - between,
    )


def _murmur_grounds(finding: Finding) -> str:
    return tr(
        "Beat after beat, {phase} holds sound {extent}, {rise:.0f} dB above the quietest part of the cycle.",
        phase=tr(finding.phase),
        extent=_extent_hz(finding),
        rise=finding.rise_db,
    )


def _extent_hz(finding: Finding) -> str:
    """To the nearest 10 Hz."""
    low = round(finding.low_hz or finding.peak_hz, -1)
    high = round(finding.high_hz or finding.peak_hz, -1)
    if high > low:
        return tr("from {low:.0f} to {high:.0f} Hz", low=low, high=high)
    return tr("near {low:.0f} Hz", low=low)
