"""The Help menu, and its window on the installed manual."""

from functools import partial

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QTextDocument
from PySide6.QtWidgets import QMenu, QTextBrowser, QVBoxLayout, QWidget

from pcg_desktop.analysis.result import DISCLAIMER
from pcg_desktop.common.bundled import bundled
from pcg_desktop.common.release import VERSION
from pcg_desktop.common.translation import tr
from pcg_desktop.ui.common.dialogs import Dialog, ask
from pcg_desktop.ui.common.session import Session

_PICTURE_WIDTH = 840


class _Browser(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> object:
        """Pictures are scaled to the page, which Markdown cannot ask for."""
        resource = super().loadResource(kind, name)
        if kind != QTextDocument.ResourceType.ImageResource.value:
            return resource
        return QImage.fromData(resource).scaledToWidth(_PICTURE_WIDTH, Qt.TransformationMode.SmoothTransformation)


class HelpWindow(Dialog):
    def __init__(self, page: str, title: str, parent: QWidget) -> None:
        super().__init__(parent, title, 1040, 660)
        self.browser = _Browser()
        self.browser.setAccessibleName(title)
        self.browser.document().setDocumentMargin(16)
        source = QUrl.fromLocalFile(str(bundled("docs") / page))
        self.browser.setSource(source, QTextDocument.ResourceType.MarkdownResource)
        QVBoxLayout(self).addWidget(self.browser)


def fill_help_menu(menu: QMenu, session: Session, parent: QWidget) -> None:
    """Adds the pages of the manual, and About."""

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
