"""Getting a recording ready to be drawn and heard, away from the UI thread."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ...analysis.result import Analysis
from ...audio.files import Audio
from ...clinic.judging import analyse, corrections_of
from ...clinic.reading import sound_of
from ...dsp.sampling import RATE, resample
from ...records.model import Recording, Visit

if TYPE_CHECKING:
    from ...analysis.views import Views


@dataclass(frozen=True, eq=False)
class Opened:
    recording_id: str
    audio: Audio
    analysis: Analysis
    views: "Views"


def warm_up() -> None:
    from ...synthesis.library import EXAMPLES  # late, as in _views
    from ...synthesis.rendition import compose

    audio = Audio(resample(compose(EXAMPLES["normal"], seconds=3).samples, RATE, 2 * RATE), 2 * RATE)
    _views(audio, analyse(audio))


def open_recording(visit: Visit, recording: Recording) -> Opened:
    """With its stored result if that still holds: only the clinician asks for a new one."""
    audio = sound_of(recording)
    analysis = recording.analysis if visit.result(recording) else None
    analysis = analysis or analyse(audio, recording.site, visit.age_years, corrections_of(recording))
    return Opened(recording.id, audio, analysis, _views(audio, analysis))


def _views(audio: Audio, analysis: Analysis) -> "Views":
    from ...analysis.views import make_views  # late, so that the window shows before scipy loads

    return make_views(resample(audio.samples, audio.rate), analysis)
