"""A field for a date, which shows beside it how the date was understood."""

from datetime import date

from PySide6.QtWidgets import QLineEdit, QWidget

from pcg_desktop.common.translation import tr

from .dates import as_typed, day_text, read_date, typed_form
from .widgets import muted, named, row


class DateField(QWidget):
    def __init__(self, name: str, iso_date: str) -> None:
        super().__init__()
        self.edit = named(QLineEdit(placeholderText=typed_form()), name)
        self.reading = muted(wrap=False)
        self.edit.setFixedWidth(15 * self.fontMetrics().horizontalAdvance("0"))
        self.line = row(self.edit, self.reading, None, on=self)
        self.setFocusProxy(self.edit)
        self.edit.textChanged.connect(lambda: self._show_reading())
        self.set_date(iso_date)

    @property
    def day(self) -> date | None:
        """None while the text is empty or is no date."""
        return read_date(self.edit.text())

    @property
    def iso_date(self) -> str:
        """The same day as the records store it, or empty."""
        return self.day.isoformat() if self.day else ""

    @property
    def problem(self) -> str:
        """Why the text is no date. An empty field is no problem."""
        text = self.edit.text().strip()
        if text and not self.day:
            return tr("“{text}” is not a date. Write it as {form}.", text=text, form=typed_form())
        return ""

    def set_date(self, iso_date: str) -> None:
        """Shows a stored date as the user would type it."""
        self.edit.setText(as_typed(iso_date))

    def _show_reading(self) -> None:
        self.reading.clear()
        if self.day:
            self.reading.setText(day_text(self.day))
