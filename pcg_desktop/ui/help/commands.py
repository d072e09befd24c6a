"""The Help menu."""

from functools import partial

from PySide6.QtWidgets import QMenu, QWidget

from pcg_desktop.analysis.result import DISCLAIMER
from pcg_desktop.common.release import VERSION
from pcg_desktop.common.translation import tr
from pcg_desktop.ui.common.dialogs import ask
from pcg_desktop.ui.common.session import Session

from .window import HelpWindow


def fill_help_menu(menu: QMenu, session: Session, parent: QWidget) -> None:
    def show(page: str, title: str) -> None:
        HelpWindow(page, title, parent).show()

    def about() -> None:
        detail = tr("{disclaimer}\nNothing leaves this computer.", disclaimer=tr(DISCLAIMER))
        ask(parent, f"PCG Desktop {VERSION}", detail, {}, cancel=tr("Close"))

    for text, page, title, key in (
        (tr("&Guide"), "guide.md", tr("Guide"), "F1"),
        (tr("&Accuracy and limits"), "model-card.md", tr("Model card"), ""),
        (tr("The published &methods"), "methods.md", tr("Methods"), ""),
    ):
        menu.addAction(session.command(text, partial(show, page, title), key))
    menu.addAction(session.command(tr("A&bout"), about))
