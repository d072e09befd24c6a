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
    return choice(tr("Site"), [(none or tr("No site"), None), *((str(Place(each)), each) for each in ALL_SITES)], site)


def posture_choice(posture: str | None) -> QComboBox:
    return choice(
        tr("Posture"), [(tr("Posture not noted"), None), *((titled(each), each) for each in POSTURES)], posture
    )


class PlaceDialog(Dialog):
    def __init__(
        self, parent: QWidget, exam: ExamRecord, place: Place, answer: str, chosen: Callable[[Place], object]
    ) -> None:
        super().__init__(parent, tr("Site and posture"), 620)
        self.site, self.posture = site_choice(place.site), posture_choice(place.posture)
        form = QFormLayout(self)
        form.addRow(IdentityStrip(exam))
        form.addRow(tr("&Site"), self.site)
        form.addRow(tr("&Posture"), self.posture)
        form.addRow(row(None, push(answer, self.accept, default=True), push(tr("Cancel"), self.reject)))
        self.accepted.connect(lambda: chosen(Place(self.site.currentData(), self.posture.currentData())))
