"""Where to listen next."""

from collections.abc import Collection
from dataclasses import dataclass

from pcg_desktop.analysis.result import SITES
from pcg_desktop.common.translation import titled, tr
from pcg_desktop.records.entities import ExamRecord


@dataclass(frozen=True)
class Place:
    """Where the chest piece lies, and how the patient is placed."""

    site: str | None
    posture: str | None = None

    def __str__(self) -> str:
        site = SITE_NAMES.get(self.site or "") or titled(self.site) or tr("No site")
        if self.posture:
            return f"{site}, {tr(self.posture)}"
        return site


SITE_NAMES = {"erb": tr("Erb’s point")}
LANDMARKS = {
    "aortic": tr("Second right intercostal space, beside the sternum."),
    "pulmonic": tr("Second left intercostal space, beside the sternum."),
    "tricuspid": tr("Fourth left intercostal space, beside the sternum."),
    "mitral": tr("Fifth left intercostal space, midclavicular line."),
    "erb": tr("Third left intercostal space, beside the sternum."),
    "carotid": tr("Over the carotid artery, with the breath held."),
    "axilla": tr("Left mid-axillary line, level with the apex."),
    "infraclavicular": tr("Below the left clavicle."),
    "back": tr("Between the left scapula and the spine."),
}
# The two positions that bring out diastolic murmurs.
MANOEUVRES = {
    Place("mitral", "left lateral"): tr("Roll the patient onto the left side. Rest the bell lightly on the apex."),
    Place("erb", "leaning forward"): tr("Third left space, by the sternum, with the breath held out."),
}


def instruction(place: Place) -> str:
    """How to find the place. Empty without a site."""
    return MANOEUVRES.get(place) or LANDMARKS.get(place.site or "", "")


def next_site(exam: ExamRecord, skipped: Collection[str]) -> str | None:
    """The first standard site that has nothing usable yet, and has not had its one repeat."""
    for site in SITES:
        takes = [each for each in exam.recordings if each.site == site and not each.discarded]
        is_done = len(takes) > 1 or any(map(exam.is_usable, takes))
        if not (is_done or site in skipped):
            return site
    return None


def place_of_repeat(exam: ExamRecord, site: str, posture: str | None) -> Place:
    """In the posture that the advice asks for, or else that of the take that it is to settle, or else `posture`."""
    if site == "mitral" and exam.summary().assessment.left_lateral:
        return Place(site, "left lateral")
    takes = [each for each, _ in exam.counted() if each.site == site]
    if takes:
        return Place(site, takes[-1].posture)
    return Place(site, posture)


def open_manoeuvres(exam: ExamRecord) -> list[Place]:
    """Those of MANOEUVRES that have nothing usable yet."""
    done = {Place(each.site, each.posture) for each in exam.recordings if exam.is_usable(each)}
    return [place for place in MANOEUVRES if place not in done]
