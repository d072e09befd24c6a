"""The paper, the clinic's letterhead, whom its referrals go to and what is printed. They are remembered."""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import QLocale, QSettings
from PySide6.QtWidgets import QPlainTextEdit, QWidget

from pcg_desktop.common.translation import tr
from pcg_desktop.ui.common.dialogs import Dialog, push
from pcg_desktop.ui.common.widgets import column, label, muted, named, row

from .pages import PAPERS

_USES_LETTER = (QLocale.Country.UnitedStates, QLocale.Country.Canada, QLocale.Country.Mexico)
_ASKED = "report/clinic_asked"


class Stationery(NamedTuple):
    paper: str = "A4"
    clinic: str = ""
    addressee: str = ""
    with_recordings: bool = False  # a few beats of each recording follow the letter
    blank_backs: bool = True  # in a PDF, which may be printed on both sides


def stationery(settings: QSettings) -> Stationery:
    """As it was last chosen. The paper is at first the country's usual one."""
    paper = str(settings.value("report/paper"))
    if paper not in PAPERS:
        paper = "Letter" if QLocale().territory() in _USES_LETTER else "A4"
    return Stationery(
        paper=paper,
        clinic=str(settings.value("report/clinic", "")),
        addressee=str(settings.value("report/addressee", "")),
        with_recordings=bool(settings.value("report/with_recordings", False, bool)),
        blank_backs=bool(settings.value("report/blank_backs", True, bool)),
    )


def remember(settings: QSettings, chosen: Stationery) -> None:
    """Keeps the choices for the next report."""
    for name, value in chosen._asdict().items():
        settings.setValue(f"report/{name}", value)


def clinic_field(text: str) -> QPlainTextEdit:
    """A field for the clinic's name and address."""
    return _field(tr("Clinic"), tr("Name, address, telephone"), text, 5)


def addressee_field(text: str) -> QPlainTextEdit:
    """A field for where referrals go."""
    return _field(tr("Referrals go to"), tr("Such as the hospital’s cardiology department"), text, 3)


def ask_once(settings: QSettings, parent: QWidget, then: Callable[[], object]) -> None:
    """Calls `then`, after asking for the clinic's details if that has never been done."""
    if stationery(settings).clinic or settings.contains(_ASKED):
        then()
    else:
        ClinicDialog(settings, parent, then).open()


class ClinicDialog(Dialog):
    def __init__(self, settings: QSettings, parent: QWidget, then: Callable[[], object]) -> None:
        super().__init__(parent, tr("Your clinic’s details"), 480)
        self._settings = settings
        self._then = then
        known = stationery(settings)
        self.clinic = clinic_field(known.clinic)
        self.addressee = addressee_field(known.addressee)
        about = muted(tr("They go on every letter. You are asked only once, and can change them under File ▸ Report."))
        fields = label(tr("Your clinic")), self.clinic, label(tr("Referrals go to")), self.addressee
        buttons = row(None, push(tr("C&ontinue"), self.accept, default=True), push(tr("Cancel"), self.reject))
        column(*fields, about, buttons, on=self)
        self.accepted.connect(self._go_on)

    def _go_on(self) -> None:
        known = stationery(self._settings)
        chosen = known._replace(clinic=self.clinic.toPlainText(), addressee=self.addressee.toPlainText())
        remember(self._settings, chosen)
        self._settings.setValue(_ASKED, True)
        self._then()


def _field(name: str, hint: str, text: str, lines: int) -> QPlainTextEdit:
    field = named(QPlainTextEdit(placeholderText=hint), name)
    field.setPlainText(text)
    field.setTabChangesFocus(True)
    field.setFixedHeight(lines * field.fontMetrics().height() + 16)
    return field
