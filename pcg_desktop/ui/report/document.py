"""The report: the letter, a few beats of each recording if they are wanted, and the family's sheet."""

from pathlib import Path

from pcg_desktop.exports.document.describe import describe
from pcg_desktop.exports.earlier_visits import NO_BACKGROUND
from pcg_desktop.records.background import Background
from pcg_desktop.records.entities import ExamRecord

from .family_page import family_sheet
from .figures import Figures, figures_of
from .heading import heading_of, subject_of
from .letter import letter
from .letterhead import footers
from .output import as_pdf, write_pdf
from .pages import Pages
from .recording_pages import recording_pages
from .stationery import Stationery

_WHOLE_REPORT = Stationery(with_recordings=True)


def write_report(
    exam: ExamRecord, path: Path, stationery: Stationery = _WHOLE_REPORT, background: Background = NO_BACKGROUND
) -> None:
    """Writes the report as a PDF. `background` is what the patient's other exams have shown."""
    write_pdf(lay_out(exam, background, figures_of(exam), stationery), path, stationery.blank_backs)


def clinical_pdf(exam: ExamRecord, background: Background, stationery: Stationery) -> bytes:
    """For the clinic's own records: the letter and the recordings, without the family's sheet."""
    return as_pdf([clinical_pages(exam, background, figures_of(exam), stationery._replace(with_recordings=True))])


def lay_out(exam: ExamRecord, background: Background, figures: Figures, stationery: Stationery) -> list[Pages]:
    """The colleague's part, and the family's if there is one."""
    parts = [clinical_pages(exam, background, figures, stationery)]
    sheet = family_sheet(exam, background, stationery)
    if sheet:
        parts.append(sheet)
    return parts


def clinical_pages(exam: ExamRecord, background: Background, figures: Figures, stationery: Stationery) -> Pages:
    """The colleague's part: the letter, and the recordings' pages if they are wanted."""
    document = describe(exam, heading_of(exam), background)
    recordings = document.reading.recordings
    is_drawn_below = stationery.with_recordings and len(recordings) == 1
    pages = letter(document, figures, stationery, with_strip=not is_drawn_below)
    if stationery.with_recordings:
        recording_pages(pages, recordings, figures.strips)
    footers(pages, subject_of(exam))
    return pages
