"""The manual's pages, shown from the installed docs."""

from PySide6.QtCore import QUrl
from PySide6.QtGui import QTextDocument
from PySide6.QtWidgets import QDialog, QTextBrowser, QVBoxLayout, QWidget

from ...bundled import bundled


class HelpWindow(QDialog):
    def __init__(self, page: str, title: str, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.resize(1040, 660)
        self.browser = QTextBrowser()
        self.browser.setAccessibleName(title)
        self.browser.document().setDocumentMargin(16)
        source = QUrl.fromLocalFile(str(bundled("docs") / page))
        self.browser.setSource(source, QTextDocument.ResourceType.MarkdownResource)
        QVBoxLayout(self).addWidget(self.browser)
