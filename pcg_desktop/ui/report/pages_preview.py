"""Pages as they will be printed, beside the stationery and the buttons that save and print them."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QSettings, Qt, QTimer
from PySide6.QtGui import QImage, QPixmap
from PySide6.QtWidgets import QLabel, QWidget

from pcg_desktop.common.translation import tr
from pcg_desktop.ui.common.dialogs import Dialog, push
from pcg_desktop.ui.common.saving import Saver
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.theme import colours, follow_theme
from pcg_desktop.ui.common.widgets import caution, choice, column, label, row, scrolling, tell
from pcg_desktop.ui.common.worker import Job

from .output import pictures, print_on, write_pdf
from .pages import PAPERS, Pages
from .stationery import Stationery, addressee_field, clinic_field, remember, stationery

_SIDE_WIDTH = 220


class PagesPreview(Dialog):
    """A subclass gives `file_name` and `layout_work`, and calls `arrange` last in its constructor."""

    def __init__(self, session: Session, saver: Saver, settings: QSettings, parent: QWidget, title: str) -> None:
        super().__init__(parent, title, 1040, 900)
        self._session, self._saver, self._settings = session, saver, settings
        self._job: Job | None = None
        self.pages: Pages | None = None
        known = stationery(settings)
        self.paper = choice(tr("Paper"), [(each, each) for each in PAPERS], known.paper)
        self.clinic, self.addressee = clinic_field(known.clinic), addressee_field(known.addressee)
        self.warning, self._sheets = caution(), QWidget()
        self._save = push(tr("&Save as PDF…"), self._save_pdf, default=True)
        self._print = push(tr("&Print…"), self._ask_printer)
        self._pause = QTimer(self, singleShot=True, interval=350)
        self._pause.timeout.connect(self._compose)
        for changed in (self.clinic.textChanged, self.addressee.textChanged, self.paper.currentIndexChanged):
            changed.connect(self._stationery_changed)
        self.finished.connect(self._stop)

    def file_name(self) -> str:
        raise NotImplementedError

    def layout_work(self, chosen: Stationery) -> Callable[[], Pages]:
        """What lays the pages out, off the UI thread."""
        raise NotImplementedError

    def arrange(
        self, above: Sequence[QWidget] = (), options: Sequence[QWidget] = (), buttons: Sequence[QWidget] = ()
    ) -> None:
        self._stack = column(on=self._sheets)
        self._stack.setContentsMargins(10, 10, 10, 10)
        self._stack.setSpacing(10)
        follow_theme(self, lambda: self._sheets.setStyleSheet(f"background: {colours().outline}"))
        self.scroller = scrolling(self._sheets)
        self.scroller.setAccessibleName(tr("Preview of the report"))
        self.scroller.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        side = QWidget()
        side.setFixedWidth(_SIDE_WIDTH)
        fields = label(tr("Clinic")), self.clinic, label(tr("Referrals go to")), self.addressee
        last = *buttons, self._save, self._print, push(tr("Close"), self.reject)
        column(*fields, label(tr("Paper")), self.paper, *options, self.warning, None, *last, on=side)
        column(*above, row(self.scroller, side), on=self)
        self._save.setFocus()
        self._compose()

    def outdated(self) -> None:
        self._stop()
        self._pause.start()

    def _stationery_changed(self) -> None:
        texts = self.clinic.toPlainText(), self.addressee.toPlainText()
        remember(self._settings, Stationery(self.paper.currentData(), *texts))
        self.outdated()

    def _stop(self) -> None:
        """Cancels the layout under way and disables saving, so that only a report that is shown can be saved."""
        self._pause.stop()
        if self._job:
            self._job.cancelled = True
        self.pages = None
        for widget in (self._save, self._print):
            widget.setEnabled(False)

    def _compose(self) -> None:
        lay_out = self.layout_work(stationery(self._settings))
        width = round((self.width() - _SIDE_WIDTH - 72) * self.devicePixelRatioF())

        def work() -> tuple[Pages, list[QImage]]:
            return (pages := lay_out()), pictures(pages, width)

        self._stop()
        self._job = self._session.analysis_worker.submit(
            work, lambda made: self._show(*made), partial(tell, self.warning)
        )

    def _show(self, pages: Pages, images: list[QImage]) -> None:
        is_first = not self._stack.count()
        self.pages = pages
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
        if is_first and not (self.clinic.hasFocus() or self.addressee.hasFocus()):
            self._save.setFocus()  # so that Enter saves

    def _save_pdf(self) -> None:
        if self.pages:
            write = partial(write_pdf, self.pages)
            if self._saver.save_as(tr("Save the report"), self.file_name(), ".pdf", write, self):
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
