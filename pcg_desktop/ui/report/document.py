"""What the report says."""

import os
import sys
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QRectF, Qt
from PySide6.QtGui import QColor, QGuiApplication, QPageLayout, QPageSize, QPdfWriter

from ...analysis import phrases
from ...analysis.result import DISCLAIMER, NORMAL, SITES, Analysis, Exam
from ...analysis.views import make_views
from ...audio.files import read_samples
from ...durable import write_whole
from ...language import titled, tr
from ..bridge.model import Take, Visit, local_time
from ..theme import VERDICT_COLOURS
from .pages import DPI, MM, Pages
from .strips import Strips

_COLUMNS = {
    tr("Site"): 23,
    tr("Verdict"): 25,
    tr("Finding"): 66,
    tr("Onset"): 22,
    tr("Duration"): 24,
    tr("Heart rate"): 20,
}  # mm


def start_without_a_window() -> None:
    """Fonts need a Qt application, but no display."""
    if QGuiApplication.instance() is None:
        if sys.platform == "linux":
            os.environ["QT_QPA_PLATFORM"] = "offscreen"
        QGuiApplication([])


def write_report(visit: Visit, path: Path) -> None:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(tr("Heart sound report"))
    writer.setCreator("PCG Desktop")
    writer.setResolution(DPI)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF(15, 14, 15, 10), QPageLayout.Unit.Millimeter)
    pages = Pages(writer, " · ".join(filter(None, (tr(DISCLAIMER), visit.patient.name if visit.patient else None))))
    try:
        _compose(pages, visit)
    finally:
        pages.painter.end()
    write_whole(path, bytes(buffer.data().data()))


def _compose(pages: Pages, visit: Visit) -> None:
    counted = sorted(visit.counted(), key=lambda pair: (*SITES, None).index(pair[0].site))
    exam = visit.summary()
    heading = pages.take(10 * MM)
    pages.write(heading, tr("Heart sound report"), 18, bold=True)
    pages.write(heading, local_time(visit.started), 10, align=Qt.AlignmentFlag.AlignRight)
    pages.paragraph(tr("Patient: {patient}", patient=visit.patient or tr("not named")), 11)
    pages.skip(3 * MM)
    _verdict(pages, exam)
    conclusion = tr(visit.conclusion) or tr("none recorded")
    pages.paragraph(tr("Clinician’s conclusion: {conclusion}", conclusion=conclusion), bold=True)
    pages.paragraph(visit.notes and tr("Notes: {notes}", notes=visit.notes))
    pages.skip(3 * MM)
    _table(pages, [analysis for _, analysis in counted])
    for take, analysis in counted:
        _recording(pages, take, analysis, plots_height=(95 if len(counted) == 1 else 52) * MM)


def _verdict(pages: Pages, exam: Exam) -> None:
    banner = pages.take(12 * MM)
    pages.painter.fillRect(banner, QColor(VERDICT_COLOURS[exam.verdict]))
    pages.write(banner.adjusted(4 * MM, 0, 0, 0), tr(exam.verdict).upper(), 17, bold=True, colour="white")
    pages.skip(2 * MM)
    pages.paragraph(f"{exam.explanation} {phrases.NORMAL_CAVEAT if exam.verdict == NORMAL else ''}", 10.5)
    pages.skip(2 * MM)


def _table(pages: Pages, results: list[Analysis]) -> None:
    rows = [list(_COLUMNS)]
    for result in results:
        findings = result.murmur.findings
        rows.append(
            [
                titled(result.site) or tr("Not given"),
                titled(result.verdict),
                phrases.result_headline(result),
                " / ".join(str(each.onset_ms) for each in findings) + " ms" if findings else "–",
                " / ".join(str(each.duration_ms) for each in findings) + " ms" if findings else "–",
                tr("{heart_rate_bpm:.0f} bpm", heart_rate_bpm=result.heart_rate_bpm) if result.heart_rate_bpm else "–",
            ]
        )
    for index, cells in enumerate(rows):
        row, left = pages.take(6 * MM), MM
        if index % 2 == 0:
            pages.painter.fillRect(row, QColor("#F0F2F5" if index else "#DDE2E8"))
        for cell, width in zip(cells, _COLUMNS.values(), strict=True):
            pages.write(QRectF(left, row.top(), width * MM, row.height()), cell, 9, bold=not index)
            left += width * MM


def _recording(pages: Pages, take: Take, analysis: Analysis, plots_height: float) -> None:
    pages.skip(5 * MM)
    pages.need(plots_height + 26 * MM)
    title = tr("{site} site", site=titled(analysis.site)) if analysis.site else tr("Recording")
    pages.paragraph(f"{title}: {tr(analysis.verdict)}. {phrases.result_headline(analysis)}", 11.5, bold=True)
    facts = (phrases.probability_line(analysis), phrases.vitals(analysis), f"{analysis.duration_s:.0f} s", take.name)
    pages.paragraph(
        " · ".join([*filter(None, facts), tr("model {model}", model=analysis.model)]), 8.5, colour="#555555"
    )
    pages.paragraph(" ".join([*phrases.details(analysis), phrases.grounds(analysis), *analysis.warnings]))
    pages.paragraph(phrases.corrections_line(analysis), bold=True)
    pages.skip(1.5 * MM)
    Strips(pages, analysis, make_views(read_samples(take.path), analysis)).draw(plots_height)
