"""Getting a recording ready to be drawn and heard, away from the UI thread."""

from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

from pcg_desktop.analysis.result import Analysis
from pcg_desktop.audio.files.read_write import Audio
from pcg_desktop.clinic.recording_analysis import analyse, corrections_of
from pcg_desktop.clinic.recording_audio import sound_of
from pcg_desktop.dsp.sampling import RATE, resample
from pcg_desktop.records.entities import ExamRecord, Recording

if TYPE_CHECKING:
    from pcg_desktop.analysis.plot_data import AverageBeat, PlotData


@dataclass(frozen=True, eq=False)
class Opened:
    recording_id: str
    audio: Audio
    analysis: Analysis
    views: "PlotData"


@cache
def warm_up() -> None:
    """Analyses a short simulated heart, once, so that the first real recording does not wait for the imports."""
    from pcg_desktop.synthesis.library import EXAMPLES  # late, as in _views
    from pcg_desktop.synthesis.library_audio import compose

    audio = Audio(resample(compose(EXAMPLES["normal"], seconds=3).samples, RATE, 2 * RATE), 2 * RATE)
    _views(audio, analyse(audio))


def open_recording(exam: ExamRecord, recording: Recording) -> Opened:
    """Reads the sound and makes its plots. A stored result that still applies is used, never analysed again."""
    audio = sound_of(recording)
    analysis = recording.analysis
    if analysis is None or exam.result(recording) is None:
        analysis = analyse(audio, recording.site, exam.age_years, corrections_of(recording))
    return Opened(recording.id, audio, analysis, _views(audio, analysis))


def open_typical_beat(recording: Recording, analysis: Analysis) -> tuple[Audio, "AverageBeat | None"]:
    """All that the summary needs of a recording."""
    from pcg_desktop.analysis.plot_data import average_beat  # late, as in _views

    audio = sound_of(recording)
    return audio, average_beat(resample(audio.samples, audio.rate), analysis)


def _views(audio: Audio, analysis: Analysis) -> "PlotData":
    from pcg_desktop.analysis.plot_data import make_plot_data  # late, so that the window shows before scipy loads

    return make_plot_data(resample(audio.samples, audio.rate), analysis)
