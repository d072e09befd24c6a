"""The report: a first page to sign, a few beats of each recording, and half a page for the patient or parent."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from pcg_desktop.analysis import recording_wording
from pcg_desktop.analysis.exam_result import Exam
from pcg_desktop.analysis.result import Analysis
from pcg_desktop.assessment import advice_wording
from pcg_desktop.common.palette import LIGHT
from pcg_desktop.common.translation import titled, tr
from pcg_desktop.exports import record_wording
from pcg_desktop.exports.beat_strip import Strip
from pcg_desktop.records.entities import ExamRecord, Recording, local
from pcg_desktop.ui.common.dates import day_text
from pcg_desktop.ui.common.identity import details_of

from .family_page import family_page
from .figures import Figures, figures_of
from .first_page import first_page
from .heading import heading_of
from .letterhead import footers
from .output import write_pdf
from .pages import MM, SMALL, SMALL_PRINT, Pages, Style
from .stationery import Stationery
from .strips import paint_strip

_STRIP, _LEAST_STRIP = 55 * MM, 36 * MM
_ON_A_PAGE = 4  # recordings, if their strips can be made that short
_GAP = 4 * MM


def write_report(exam: ExamRecord, path: Path, paper: str = "A4", clinic: str = "", addressee: str = "") -> None:
    write_pdf(lay_out(exam, figures_of(exam), paper, clinic, addressee), path)


def lay_out(exam: ExamRecord, figures: Figures, paper: str, clinic: str, addressee: str = "") -> Pages:
    pages, summary = first_page(Stationery(paper, clinic, addressee), exam, heading_of(exam), figures), exam.summary()
    judged = [(recording, result) for recording, result in exam.counted() if exam.result(recording)]
    for first in range(0, len(judged), _ON_A_PAGE):
        group, words = judged[first : first + _ON_A_PAGE], Pages(paper)
        for recording, result in group:
            _words(words, recording, result, summary)
        share = (words.room - _GAP * (len(group) - 1)) / len(group) if len(words.marks) == 1 else 0
        height = min(share, _STRIP) if share >= _LEAST_STRIP else _STRIP
        for recording, result in group:
            _recording(pages, recording, result, summary, figures.strips.get(recording.id), height)
    family_page(pages, exam, clinic)
    footers(pages, _subject(exam))
    return pages


def _recording(
    pages: Pages, recording: Recording, result: Analysis, summary: Exam, strip: Strip | None, height: float
) -> None:
    _words(measured := Pages(pages.paper_name), recording, result, summary)
    pages.skip(_GAP)
    pages.need(measured.top + (_LEAST_STRIP if strip else 5 * MM))
    _words(pages, recording, result, summary)
    if strip:
        area = pages.take(max(_LEAST_STRIP, min(height, pages.room)))
        pages.mark(partial(paint_strip, area=area, strip=strip, with_entropy=len(pages.marks) > 1))
    else:
        missing = tr("The audio file is missing or damaged, so it is not drawn. This is its stored result.")
        pages.paragraph(missing, Style(9, True))


def _words(pages: Pages, recording: Recording, result: Analysis, summary: Exam) -> None:
    outcome = summary.outcome_of(result)
    title = f"{record_wording.place_words(recording)}: {record_wording.finding_words(result, summary)}"
    word = Style(10, True, LIGHT.outcomes[outcome])
    word_width = word.width_of(titled(outcome)) + 1.2 * word.line_height
    pages.side_by_side(
        4 * MM,
        (pages.width - word_width - 4 * MM, partial(pages.paragraph, title, Style(11, True))),
        (word_width, partial(pages.paragraph, titled(outcome), word, outcome)),
    )
    pages.paragraph(record_wording.recording_facts(recording, result, summary), SMALL_PRINT)
    pages.skip(0.6 * MM)
    pages.paragraph(" ".join(record_wording.recording_lines(result, summary)), SMALL)
    warnings = advice_wording.warnings_of(result, summary)
    pages.paragraph(
        " ".join([recording_wording.corrections_line(result), *warnings]).strip(), replace(SMALL, bold=True)
    )
    pages.skip(1.2 * MM)


def _subject(exam: ExamRecord) -> str:
    day = local(exam.started).date()
    who = [exam.patient.name, details_of(exam.patient, day)] if exam.patient else []
    return " · ".join([*who, tr("Exam of {when}", when=day_text(day))])
