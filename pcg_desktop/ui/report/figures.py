"""What the report plots of each recording. It is worked out once, however often the pages are laid out."""

from dataclasses import dataclass

from pcg_desktop.analysis.plot_data import AverageBeat
from pcg_desktop.exports.beat_strip import Strip, opening_span, plotted_recordings, strip_of
from pcg_desktop.records.entities import ExamRecord


@dataclass(frozen=True)
class Figures:
    """By recording id. A recording whose audio is missing has none, and is reported without them."""

    strips: dict[str, Strip]
    beats: dict[str, AverageBeat]


def figures_of(exam: ExamRecord) -> Figures:
    """It reads every sound, so it is not for the UI thread."""
    figures = Figures({}, {})
    for key, (_, result, views) in plotted_recordings(exam):
        figures.strips[key] = strip_of(result, views, *opening_span(result, views))
        if views.average_beat:
            figures.beats[key] = views.average_beat
    return figures
