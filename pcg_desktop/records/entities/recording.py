"""A stored or opened recording, and what stands for its analysis while it has none."""

from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path

from pcg_desktop.analysis.result import FURTHER_SITES, INCONCLUSIVE, SITES, Analysis, Quality
from pcg_desktop.analysis.terms import as_site
from pcg_desktop.common.translation import tr


class Posture(StrEnum):
    SITTING = "sitting"
    SUPINE = "supine"
    LEFT_LATERAL = "left lateral"
    LEANING_FORWARD = "leaning forward"
    STANDING = "standing"


ALL_SITES = (*SITES, *FURTHER_SITES)
POSTURES = tuple(each.value for each in Posture)
NOT_ANALYSED = tr("Not analysed: open this recording to analyse it, or discard it.")


@dataclass(frozen=True)
class Recording:
    id: str
    path: Path
    name: str
    exam_id: str = ""  # none for a file that was only opened
    site: str | None = None
    posture: str | None = None
    discarded: bool = False  # it can be restored, but is no part of the exam
    kept: str = ""  # when it entered the records
    analysis: Analysis | None = field(default=None, compare=False)  # the latest, with the clinician's corrections
    changed: str = field(default="", compare=False)
    rate: float | None = field(default=None, compare=False)  # given for an opened file that states none
    stamp: tuple[int, int] | None = field(default=None, compare=False)  # an opened file's size and time, as it was then


def stand_in(recording: Recording) -> Analysis:
    """An inconclusive result, so that an exam with an unanalysed recording is never normal."""
    return Analysis(
        file=recording.name or None,
        site=as_site(recording.site),
        duration_s=0,
        model="",
        verdict=INCONCLUSIVE,
        quality=Quality(usable=False, score=0.0, reasons=(NOT_ANALYSED,)),
        explanation=NOT_ANALYSED,
    )
