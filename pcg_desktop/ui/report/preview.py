"""The report as it will be printed, with its few settings."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QLocale, QSettings, Qt, QTimer
from PySide6.QtGui import QImage, QPixmap
from PySide6.QtWidgets import QCheckBox, QLabel, QPlainTextEdit, QWidget

from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import ExamRecord
from pcg_desktop.ui.common.dialogs import Dialog, push
from pcg_desktop.ui.common.identity import IdentityStrip
from pcg_desktop.ui.common.saving import Saver
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.theme import colours, follow_theme
from pcg_desktop.ui.common.widgets import caution, choice, column, label, named, row, scrolling, tell
from pcg_desktop.ui.common.worker import Job

from .output import pictures, print_on, write_pdf
from .pages import PAPERS, Pages

if TYPE_CHECKING:
    from .figures import Figures

_SIDE_WIDTH = 220
_USES_LETTER = (QLocale.Country.UnitedStates, QLocale.Country.Canada, QLocale.Country.Mexico)


def stationery(settings: QSettings) -> tuple[str, str]:
    """The paper size and the clinic's address that were last chosen."""
    paper, usual = settings.value("report/paper"), "Letter" if QLocale().territory() in _USES_LETTER else "A4"
    return str(paper) if paper in tuple(PAPERS) else usual, str(settings.value("report/clinic", ""))


class ReportPreview(Dialog):
    def __init__(self, session: Session, saver: Saver, settings: QSettings, parent: QWidget, exam: ExamRecord) -> None:
        super().__init__(parent, tr("Report"), 1040, 900)
        self._session, self._saver, self._settings, self._exam = session, saver, settings, exam
        self._figures: Figures | None = None
        self._job: Job | None = None
        self.pages: Pages | None = None
        paper, clinic = stationery(settings)
        self.paper = choice(tr("Paper"), [(each, each) for each in PAPERS], paper)
        self.clinic = named(QPlainTextEdit(placeholderText=tr("Name, address, telephone")), tr("Clinic"))
        self.clinic.setPlainText(clinic)
        self.clinic.setTabChangesFocus(True)
        self.clinic.setFixedHeight(5 * self.fontMetrics().height() + 8)
        self.anonymous = QCheckBox(tr("&Leave out the identity"))
        self.anonymous.setChecked(saver.anonymous.isChecked())
        self.warning, self._sheets = caution(), QWidget()
        self._save, self._print = (
            push(tr("&Save as PDF…"), self._save_pdf, default=True),
            push(tr("&Print…"), self._ask_printer),
        )
        self._lay_out()

        self._pause = QTimer(self, singleShot=True, interval=350)
        self._pause.timeout.connect(self._compose)
        self.clinic.textChanged.connect(self._outdated)
        self.paper.currentIndexChanged.connect(self._outdated)
        self.anonymous.toggled.connect(saver.anonymous.setChecked)
        self.anonymous.toggled.connect(self._outdated)
        self.finished.connect(self._stop)
        session.changed.connect(self._follow)
        self._compose()

    def _lay_out(self) -> None:
        self._stack = column(on=self._sheets)
        self._stack.setContentsMargins(10, 10, 10, 10)
        self._stack.setSpacing(10)
        follow_theme(self, lambda: self._sheets.setStyleSheet(f"background: {colours().outline}"))
        self.scroller = scrolling(self._sheets)
        self.scroller.setAccessibleName(tr("Preview of the report"))
        self.scroller.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        side = QWidget()
        side.setFixedWidth(_SIDE_WIDTH)
        options = label(tr("Clinic")), self.clinic, label(tr("Paper")), self.paper, self.anonymous, self.warning
        column(*options, None, self._save, self._print, push(tr("Close"), self.reject), on=side)
        column(IdentityStrip(self._exam), row(self.scroller, side), on=self)
        self._save.setFocus()

    def _follow(self) -> None:
        """Lays the report out again when the exam changes, as when a pending analysis finishes."""
        exam = self._session.state.shown_exam
        if exam and exam.id == self._exam.id and exam is not self._exam:
            self._exam, self._figures = exam, None
            self._outdated()

    def _outdated(self) -> None:
        self._settings.setValue("report/paper", self.paper.currentData())
        self._settings.setValue("report/clinic", self.clinic.toPlainText())
        self._stop()
        self._pause.start()

    def _stop(self) -> None:
        """Cancels the layout under way and disables saving, so that only a report that is shown can be saved."""
        self._pause.stop()
        if self._job:
            self._job.cancelled = True
        self.pages = None
        for widget in (self._save, self._print):
            widget.setEnabled(False)

    def _compose(self) -> None:
        exam, known = self._saver.presented(self._exam), self._figures
        paper, clinic = self.paper.currentData(), self.clinic.toPlainText()
        width = round((self.width() - _SIDE_WIDTH - 72) * self.devicePixelRatioF())

        def work() -> tuple["Figures", Pages, list[QImage]]:
            from .document import lay_out  # needs scipy, so not at start-up
            from .figures import figures_of

            figures = known or figures_of(exam)
            pages = lay_out(exam, figures, paper, clinic)
            return figures, pages, pictures(pages, width)

        self._stop()
        self._job = self._session.analysis_worker.submit(
            work, lambda made: self._show(*made), partial(tell, self.warning)
        )

    def _show(self, figures: "Figures", pages: Pages, images: list[QImage]) -> None:
        is_first = not self._stack.count()
        self._figures, self.pages = figures, pages
        for old in self._sheets.findChildren(QLabel):
            self._stack.removeWidget(old)
            old.deleteLater()
        for image in images:
            image.setDevicePixelRatio(self.devicePixelRatioF())
            sheet = QLabel()
            sheet.setPixmap(QPixmap.fromImage(image))
            self._stack.addWidget(sheet, alignment=Qt.AlignmentFlag.AlignHCenter)
        for widget in (self._save, self._print):
            widget.setEnabled(True)
        if is_first and not self.clinic.hasFocus():
            self._save.setFocus()  # so that Enter saves

    def _save_pdf(self) -> None:
        if self.pages:
            write = partial(write_pdf, self.pages)
            if self._saver.save_as(tr("Save the report"), self._saver.exam_name(), ".pdf", write, self):
                self.accept()

    def _ask_printer(self) -> None:
        from PySide6.QtPrintSupport import QPrintDialog, QPrinter

        if not (pages := self.pages):
            return
        printer, session = QPrinter(QPrinter.PrinterMode.HighResolution), self._session
        printer.setPageSize(pages.paper)
        printer.setFullPage(True)
        printer.setDocName(tr("Heart sound report"))
        dialog = QPrintDialog(printer, self)
        dialog.setOption(QPrintDialog.PrintDialogOption.PrintPageRange, False)
        if dialog.exec():
            sent = tr("The report was sent to the printer.")
            session.analysis_worker.submit(
                partial(print_on, printer, pages), lambda _: session.inform(sent), session.warn
            )
            self.accept()
