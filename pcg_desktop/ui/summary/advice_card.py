"""The answer for the patient: what was heard, what to do, and why."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QPushButton, QWidget

from pcg_desktop.analysis.exam_result import Exam
from pcg_desktop.analysis.result import NORMAL
from pcg_desktop.assessment import advice_wording
from pcg_desktop.assessment.signs import APEX
from pcg_desktop.clinic.marks import advice_mark
from pcg_desktop.clinic.site_order import Place
from pcg_desktop.common.translation import tr
from pcg_desktop.exports.record_wording import OPINION_TITLE
from pcg_desktop.records.entities import ALL_SITES
from pcg_desktop.ui.common.cards import Card, Flow, OutcomeLabel, caption
from pcg_desktop.ui.common.theme import colours, outcome_colour
from pcg_desktop.ui.common.widgets import caution, column, label, link, muted, row, tell

_EDGE = 6  # pixels of colour
_LONG_HEADLINE = 70  # characters
_LEFT_LATERAL = tr("Record the apex, lying on the left")


def _again_words(site: str) -> str:
    if site == "erb":  # a name, which keeps its capital
        return tr("Record {site} again", site=Place(site))
    return tr("Record {site} again", site=tr(site))


def _headline_scale(words: str, leads: bool) -> float:
    if not leads:
        return 1.15
    if len(words) > _LONG_HEADLINE:
        return 1.35
    return 1.7


class AdviceCard(Card):
    def __init__(self, record_at: Callable[[str], object], use_newer: Callable[[], object]) -> None:
        super().__init__(OPINION_TITLE)
        self._colour_of = ""
        self.headline = OutcomeLabel(scale=1.7, wrap=True)
        self.heard = label(scale=1.2)
        self.why = muted()
        self.warnings = caution()
        self.again: dict[str, QPushButton] = {
            site: link(_again_words(site), partial(record_at, site), "primary") for site in ALL_SITES
        }
        self.note = label(bold=True)
        self.use_newer = link(tr("Use today’s advice"), use_newer)
        self.show_note("", can_use_newer=False)
        self._offers = QWidget()
        Flow(list(self.again.values()), on=self._offers)
        self._heading = caption()
        self.typical = label(bold=True)
        self._less_often = muted()
        self._differential = QWidget()
        causes = column(self._heading, self.typical, self._less_often, None, on=self._differential)
        causes.setSpacing(3)
        causes.setContentsMargins(0, 6, 0, 0)
        lines = self.headline, self.heard, self.why, self.warnings, self.note, row(self.use_newer, None), self._offers
        advice = column(*lines, None)
        advice.setSpacing(6)
        both = row(advice, self._differential)
        both.setStretch(0, 1)
        both.setSpacing(16)
        self.body.addLayout(both)
        self.body.setContentsMargins(18 + _EDGE, 16, 18, 14)

    def show_advice(self, summary: Exam, leads: bool) -> None:
        """Under what is known better it does not lead: it is smaller, and never green."""
        words = advice_wording.headline(summary)
        mark = advice_mark(summary)
        is_plain = advice_wording.is_normal_so_far(summary) or (mark == NORMAL and not leads)
        self._colour_of = "" if is_plain else mark
        self.title.setVisible(not leads)
        self.headline.set_scale(_headline_scale(words, leads))
        self.headline.show_outcome(mark, words, is_plain)
        if summary.assessment.left_lateral:
            self.again[APEX].setText(_LEFT_LATERAL)
        else:
            self.again[APEX].setText(_again_words(APEX))
        tell(self.heard, advice_wording.heard(summary))
        tell(self.why, " ".join(filter(None, (advice_wording.why(summary), advice_wording.gaps(summary)))))
        tell(self.warnings, advice_wording.warnings(summary))
        typical, less_often = advice_wording.differential_lines(summary)
        self._heading.setText(advice_wording.differential_heading(summary))
        self.typical.setText(typical)
        tell(self._less_often, less_often)
        self._differential.setVisible(bool(typical))
        self.update()

    def show_note(self, note: str, can_use_newer: bool) -> None:
        """The note says how the advice differs from the one that was signed, or from today's."""
        tell(self.note, note)
        self.use_newer.setVisible(can_use_newer)

    def offer_sites(self, sites: tuple[str, ...]) -> None:
        """Shows a button that records each of these sites again."""
        for site, widget in self.again.items():
            widget.setVisible(site in sites)
        self._offers.setVisible(bool(sites))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._differential.setFixedWidth(min(30 * self.fontMetrics().horizontalAdvance("0"), self.width() // 4))

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        colour = colours().outline
        if self._colour_of:
            colour = outcome_colour(self._colour_of)
        outline = QPainterPath()
        outline.addRoundedRect(QRectF(self.rect()), 10, 10)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setClipRect(0, 0, _EDGE, self.height())
            painter.fillPath(outline, QColor(colour))
