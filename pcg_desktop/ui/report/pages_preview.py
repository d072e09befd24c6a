"""Pages as they will be printed, beside the stationery and the buttons that save and print them."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QSettings, Qt, QTimer
from PySide6.QtGui import QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QCheckBox, QLayout, QPushButton, QWidget

from pcg_desktop.common.translation import tr
from pcg_desktop.ui.common.dialogs import Dialog, push
from pcg_desktop.ui.common.saving import Saver
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.theme import colours, follow_theme
from pcg_desktop.ui.common.widgets import caution, choice, column, label, muted, row, scrolling, tell
from pcg_desktop.ui.common.worker import Job

from .output import picture, print_on, write_pdf
from .pages import PAPERS, Pages
from .stationery import Stationery, addressee_field, clinic_field, remember, stationery

_SIDE_WIDTH = 256
_AROUND_THE_PAGES = 72  # pixels of margins and the scroll bar
_TYPING_PAUSE_MS = 350


class PagesPreview(Dialog):
    """A subclass gives `file_name` and `layout_work`, and calls `arrange` last in its constructor."""

    def __init__(self, session: Session, saver: Saver, settings: QSettings, parent: QWidget, title: str) -> None:
        super().__init__(parent, title, 1040, 900)
        self._session = session
        self._saver = saver
        self._settings = settings
        self._job: Job | None = None
        self.pages: list[Pages] | None = None  # the print job's parts, once they are laid out

        known = stationery(settings)
        self.paper = choice(tr("Paper"), [(each, each) for each in PAPERS], known.paper)
        self.clinic = clinic_field(known.clinic)
        self.addressee = addressee_field(known.addressee)
        self.with_recordings = QCheckBox(tr("With the &recordings’ pages"))
        self.with_recordings.setChecked(known.with_recordings)
        self.blank_backs = QCheckBox(tr("PDF for &two-sided printing"))
        self.blank_backs.setChecked(known.blank_backs)
        self.blank_backs.setToolTip(tr("Adds blank sides, so that no family’s sheet is on the back of another page."))
        self.extent = muted()
        self.warning = caution()
        self._sheets = QWidget()
        self._save = push(tr("&Save as PDF…"), self._save_pdf, default=True)
        self._print = push(tr("&Print…"), self._ask_printer)

        self._pause = QTimer(self, singleShot=True, interval=_TYPING_PAUSE_MS)
        self._pause.timeout.connect(self._compose)
        self.clinic.textChanged.connect(self._stationery_changed)
        self.addressee.textChanged.connect(self._stationery_changed)
        self.paper.currentIndexChanged.connect(self._stationery_changed)
        self.with_recordings.toggled.connect(self._stationery_changed)
        self.blank_backs.toggled.connect(self._remember)
        self.finished.connect(self._stop)

    def file_name(self) -> str:
        """The name to suggest, without its ending."""
        raise NotImplementedError

    def layout_work(self, chosen: Stationery) -> Callable[[], list[Pages]]:
        """What lays the pages out, off the UI thread."""
        raise NotImplementedError

    def arrange(
        self,
        above: Sequence[QWidget] = (),
        options: Sequence[QWidget] = (),
        buttons: Sequence[QPushButton] = (),
        has_letters: bool = True,
    ) -> None:
        """Lays the dialog out with the subclass's own widgets, and starts on the pages."""
        self._stack = column(on=self._sheets)
        self._stack.setContentsMargins(10, 10, 10, 10)
        self._stack.setSpacing(10)
        # Otherwise new pages are squeezed into view for a moment, and all of them get drawn.
        self._stack.setSizeConstraint(QLayout.SizeConstraint.SetMinimumSize)
        follow_theme(self, lambda: self._sheets.setStyleSheet(f"background: {colours().outline}"))
        self.scroller = scrolling(self._sheets)
        self.scroller.setAccessibleName(tr("Preview of the report"))
        self.scroller.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

        fields: list[QWidget] = [label(tr("Clinic")), self.clinic]
        if has_letters:
            fields += [label(tr("Referrals go to")), self.addressee]
        fields += [label(tr("Paper")), self.paper, *options]
        if has_letters:
            fields += [self.with_recordings, self.blank_backs]
        choices = QWidget()
        column(*fields, None, on=choices)
        side = QWidget()
        side.setFixedWidth(_SIDE_WIDTH)
        close = push(tr("Close"), self.reject)
        ends = self.warning, self.extent, *buttons, self._save, self._print, close
        column(scrolling(choices), *ends, on=side).setStretch(0, 1)  # on a low screen, the buttons stay in sight
        column(*above, row(self.scroller, side), on=self)
        self._save.setFocus()
        self._compose()

    def outdated(self) -> None:
        """Lays the pages out again, once the changes pause."""
        self._stop()
        self._pause.start()

    def _remember(self) -> None:
        chosen = Stationery(
            paper=self.paper.currentData(),
            clinic=self.clinic.toPlainText(),
            addressee=self.addressee.toPlainText(),
            with_recordings=self.with_recordings.isChecked(),
            blank_backs=self.blank_backs.isChecked(),
        )
        remember(self._settings, chosen)

    def _stationery_changed(self) -> None:
        self._remember()
        self.outdated()

    def _stop(self) -> None:
        """Cancels the layout under way and disables saving, so that only a report that is shown can be saved."""
        self._pause.stop()
        if self._job:
            self._job.cancelled = True
        self.pages = None
        self._save.setEnabled(False)
        self._print.setEnabled(False)
        self.extent.setText(tr("Preparing the pages…"))

    def _compose(self) -> None:
        self._stop()
        work = self.layout_work(stationery(self._settings))
        self._job = self._session.analysis_worker.submit(work, self._show, self._failed)

    def _failed(self, problem: str) -> None:
        self.extent.clear()
        tell(self.warning, problem)

    def _show(self, parts: list[Pages]) -> None:
        is_first = not self._stack.count()
        self.pages = parts
        for old in self._sheets.findChildren(_Sheet):
            self._stack.removeWidget(old)
            old.hide()
            old.deleteLater()
        width = self.width() - _SIDE_WIDTH - _AROUND_THE_PAGES
        for part in parts:
            for page in range(part.count):
                self._stack.addWidget(_Sheet(part, page, width), alignment=Qt.AlignmentFlag.AlignHCenter)
        self.extent.setText(tr("Pages: {count}", count=self._stack.count()))
        self._save.setEnabled(True)
        self._print.setEnabled(True)
        if is_first and not (self.clinic.hasFocus() or self.addressee.hasFocus()):
            self._save.setFocus()  # so that Enter saves

    def _save_pdf(self) -> None:
        if not self.pages:
            return
        write = partial(write_pdf, self.pages, blank_backs=self.blank_backs.isChecked())
        if self._saver.save_as(tr("Save the report"), self.file_name(), ".pdf", write, self):
            self.accept()

    def _ask_printer(self) -> None:
        from PySide6.QtPrintSupport import QPrintDialog, QPrinter

        parts = self.pages
        if not parts:
            return
        printer = QPrinter(QPrinter.PrinterMode.HighResolution)
        printer.setPageSize(parts[0].paper)
        printer.setFullPage(True)
        printer.setDocName(tr("Heart sound report"))
        dialog = QPrintDialog(printer, self)
        dialog.setOption(QPrintDialog.PrintDialogOption.PrintPageRange, False)
        if not dialog.exec():
            return
        blank_backs = printer.duplex() != QPrinter.DuplexMode.DuplexNone
        if printer.outputFileName():  # nobody knows yet how that file will be printed
            blank_backs = blank_backs or self.blank_backs.isChecked()
        session = self._session
        sent = tr("The report was sent to the printer.")
        work = partial(print_on, printer, parts, blank_backs)
        session.analysis_worker.submit(work, lambda _: session.inform(sent), session.warn)
        self.accept()


class _Sheet(QWidget):
    """One page. It is drawn only once it scrolls into view, since a day's job can have hundreds."""

    def __init__(self, part: Pages, page: int, width: int) -> None:
        super().__init__()
        self._part = part
        self._page = page
        self._image: QImage | None = None
        self.setFixedSize(width, round(width * part.size.height() / part.size.width()))

    def paintEvent(self, _: QPaintEvent) -> None:
        if self._image is None:
            self._image = picture(self._part, self._page, round(self.width() * self.devicePixelRatioF()))
        painter = QPainter(self)
        painter.drawImage(self.rect(), self._image)
        painter.end()
