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

_MOST_TRIED = 200


def as_drawn(analysis: Analysis, outcome: str) -> Analysis:
    """A murmur that its repeat did not confirm is not coloured, since red would contradict the headline."""
    return replace(analysis, murmur=Murmur()) if outcome == UNCONFIRMED else analysis


def clearest_time_s(analysis: Analysis) -> float | None:
    """Of the strongest murmur, or else of an extra sound."""
    for finding in analysis.murmur.findings:
        return (finding.clearest.start_s + finding.clearest.end_s) / 2
    return next((each.times_s[len(each.times_s) // 2] for each in analysis.extra_sounds if each.times_s), None)


def clean_span(analysis: Analysis, views: "PlotData", length_s: float) -> tuple[float, float]:
    """The stretch of this length with no noise, the findings in most beats, and the fewest knocks and rubs."""
    latest = views.duration_s - length_s
    if latest <= 0:
        return 0, views.duration_s
    starts = np.array([each.start_s - 0.1 for each in analysis.segments if each.phase == "S1"]).clip(0, latest)
    starts = starts[:: len(starts) // _MOST_TRIED + 1] if len(starts) else np.linspace(0, latest, 20)

    def covered(spans: list[tuple[float, float]]) -> np.ndarray:
        first, last = np.array(spans).reshape(-1, 2).T
        return (np.minimum(last, starts[:, None] + length_s) - np.maximum(first, starts[:, None])).clip(0).sum(axis=1)

    heard = [[(span.start_s, span.end_s) for span in each.intervals] for each in analysis.murmur.findings]
    heard += [[(time, time + 0.01) for time in each.times_s] for each in analysis.extra_sounds]
    shown = sum((cover / (cover.max() or 1) for cover in map(covered, heard)), np.zeros(len(starts)))
    noisy = covered([(each.start_s, each.end_s) for each in analysis.quality.noisy_intervals])
    unlabelled = length_s - covered(
        [(analysis.segments[0].start_s, analysis.segments[-1].end_s)] if analysis.segments else []
    )
    frames = blocks(views.waveform, RATE // 50)
    tried = np.minimum((50 * starts).astype(int) + np.arange(int(50 * length_s) + 1)[:, None], len(frames) - 1)
    used, where = np.unique(tried, return_inverse=True)
    levels = np.abs(np.ascontiguousarray(frames[used].T)).max(axis=0)[where] + 1e-6
    peak, floor = np.log(levels.max(axis=0)), np.log(median(levels))
    unusual = np.abs(peak - np.median(peak)) + (floor - np.median(floor)).clip(0)
    best = float(starts[np.argmax(2 * shown - 10 * noisy - unlabelled - unusual)])
    return best, best + length_s
