"""The report as it will be printed, with its few settings."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QCheckBox, QWidget

from pcg_desktop.common.translation import tr
from pcg_desktop.exports.earlier_visits import other_visits
from pcg_desktop.records.entities import ExamRecord
from pcg_desktop.records.patient_records import Store
from pcg_desktop.ui.common.identity import IdentityStrip
from pcg_desktop.ui.common.saving import Saver
from pcg_desktop.ui.common.session import Session

from .pages import Pages
from .pages_preview import PagesPreview
from .stationery import Stationery

if TYPE_CHECKING:
    from .figures import Figures


class ReportPreview(PagesPreview):
    def __init__(self, session: Session, saver: Saver, settings: QSettings, parent: QWidget, exam: ExamRecord) -> None:
        super().__init__(session, saver, settings, parent, tr("Report"))
        self._exam = exam
        self._figures: dict[str, Figures] = {}  # by the exam's id, once they are worked out
        self.anonymous = QCheckBox(tr("&Leave out the identity"))
        self.anonymous.setChecked(saver.anonymous.isChecked())
        self.anonymous.toggled.connect(saver.anonymous.setChecked)
        self.anonymous.toggled.connect(self.outdated)
        session.changed.connect(self._follow)
        self.arrange(above=[IdentityStrip(exam)], options=[self.anonymous])

    def file_name(self) -> str:
        return self._saver.exam_name()

    def layout_work(self, chosen: Stationery) -> Callable[[], list[Pages]]:
        presented = self._saver.presented(self._exam)
        return partial(_lay_out, self._session.store, self._exam, presented, self._figures, chosen)

    def _follow(self) -> None:
        """Lays the report out again when the exam changes, as when a pending analysis finishes."""
        exam = self._session.state.shown_exam
        if exam and exam.id == self._exam.id and exam is not self._exam:
            self._exam = exam
            self._figures = {}
            self.outdated()


def _lay_out(
    store: Store, exam: ExamRecord, presented: ExamRecord, figures: "dict[str, Figures]", chosen: Stationery
) -> list[Pages]:
    from .document import lay_out  # needs scipy, so not at start-up
    from .figures import figures_of

    if exam.id not in figures:
        figures[exam.id] = figures_of(exam)
    return lay_out(presented, other_visits(store, exam), figures[exam.id], chosen)
