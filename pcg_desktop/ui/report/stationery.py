"""The paper, the clinic's letterhead and whom its referrals go to. They are asked for once, and remembered."""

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


def stationery(settings: QSettings) -> Stationery:
    paper, usual = settings.value("report/paper"), "Letter" if QLocale().territory() in _USES_LETTER else "A4"
    texts = (str(settings.value(key, "")) for key in ("report/clinic", "report/addressee"))
    return Stationery(str(paper) if paper in tuple(PAPERS) else usual, *texts)


def remember(settings: QSettings, chosen: Stationery) -> None:
    for name, value in chosen._asdict().items():
        settings.setValue(f"report/{name}", value)


def clinic_field(text: str) -> QPlainTextEdit:
    return _field(tr("Clinic"), tr("Name, address, telephone"), text, 5)


def addressee_field(text: str) -> QPlainTextEdit:
    return _field(tr("Referrals go to"), tr("Such as the hospital’s cardiology department"), text, 3)


def ask_once(settings: QSettings, parent: QWidget, then: Callable[[], object]) -> None:
    """Calls `then`, after asking for the clinic's details if that has never been done."""
    if stationery(settings).clinic or settings.contains(_ASKED):
        then()
    else:
        ClinicDialog(settings, parent, then).open()


class ClinicDialog(Dialog):
    def __init__(self, settings: QSettings, parent: QWidget, then: Callable[[], object]) -> None:
        def chosen() -> None:
            remember(settings, Stationery(known.paper, self.clinic.toPlainText(), self.addressee.toPlainText()))
            settings.setValue(_ASKED, True)
            then()

        super().__init__(parent, tr("Your clinic’s details"), 480)
        known = stationery(settings)
        self.clinic, self.addressee = clinic_field(known.clinic), addressee_field(known.addressee)
        about = muted(tr("They go on every letter. You are asked only once, and can change them under File ▸ Report."))
        fields = label(tr("Your clinic")), self.clinic, label(tr("Referrals go to")), self.addressee
        buttons = row(None, push(tr("C&ontinue"), self.accept, default=True), push(tr("Cancel"), self.reject))
        column(*fields, about, buttons, on=self)
        self.accepted.connect(chosen)


def _field(name: str, hint: str, text: str, lines: int) -> QPlainTextEdit:
    field = named(QPlainTextEdit(placeholderText=hint), name)
    field.setPlainText(text)
    field.setTabChangesFocus(True)
    field.setFixedHeight(lines * field.fontMetrics().height() + 16)
    return field
