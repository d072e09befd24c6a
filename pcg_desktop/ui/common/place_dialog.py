"""Choosing a site and a posture."""

from collections.abc import Callable

from PySide6.QtWidgets import QComboBox, QFormLayout, QWidget

from pcg_desktop.clinic.site_order import Place
from pcg_desktop.common.translation import titled, tr
from pcg_desktop.records.entities import ALL_SITES, POSTURES, ExamRecord

from .dialogs import Dialog, push
from .identity import IdentityStrip
from .widgets import choice, row


def site_choice(site: str | None, none: str = "") -> QComboBox:
    """A box of all sites, with `none` as the words for no site."""
    sites = [(str(Place(each)), each) for each in ALL_SITES]
    return choice(tr("Site"), [(none or tr("No site"), None), *sites], site)


def posture_choice(posture: str | None) -> QComboBox:
    """A box of all postures, and of none."""
    postures = [(titled(each), each) for each in POSTURES]
    return choice(tr("Posture"), [(tr("Posture not noted"), None), *postures], posture)


class PlaceDialog(Dialog):
    def __init__(
        self, parent: QWidget, exam: ExamRecord, place: Place, answer: str, chosen: Callable[[Place], object]
    ) -> None:
        super().__init__(parent, tr("Site and posture"), 620)
        self.site = site_choice(place.site)
        self.posture = posture_choice(place.posture)
        form = QFormLayout(self)
        form.addRow(IdentityStrip(exam))
        form.addRow(tr("&Site"), self.site)
        form.addRow(tr("&Posture"), self.posture)
        form.addRow(row(None, push(answer, self.accept, default=True), push(tr("Cancel"), self.reject)))
        self.accepted.connect(lambda: chosen(Place(self.site.currentData(), self.posture.currentData())))
