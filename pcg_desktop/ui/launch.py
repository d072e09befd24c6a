"""Starting the window."""

import os
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from pcg_desktop.common.bundled import bundled

from .system_libraries import missing_libraries_advice


def open_window(paths: Sequence[Path]) -> int:
    """Runs the window with these files open until it is closed. Returns the process's exit status."""
    advice = missing_libraries_advice()
    if advice:
        print(f"pcg-desktop: {advice}", file=sys.stderr)
        return 1

    from PySide6.QtCore import QLibraryInfo, QLocale, QTranslator

    # gettext reads only the environment, and messages are translated as their modules load.
    os.environ.setdefault("LANGUAGE", QLocale.system().name())
    from pyqtgraph.util.garbage_collector import GarbageCollector
    from PySide6.QtGui import QIcon
    from PySide6.QtWidgets import QApplication, QMessageBox

    from pcg_desktop.common.folders import data_root
    from pcg_desktop.common.translation import tr
    from pcg_desktop.ui.common.theme import apply_theme

    from .main_window import MainWindow

    application = QApplication(sys.argv[:1])
    application.setApplicationName("PCG Desktop")
    application.setWindowIcon(QIcon(str(bundled("resources") / "icon.svg")))
    translator = QTranslator(application)  # for Qt's own buttons and file dialogs
    if translator.load(QLocale.system(), "qtbase", "_", QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)):
        application.installTranslator(translator)
    apply_theme(application)
    # Python's collector may run on any thread, but Qt objects must die on this one.
    collector = GarbageCollector()
    try:
        window = MainWindow()
    except OSError as error:
        text = tr("The data folder {folder} cannot be used: {cause}.", folder=data_root(), cause=error.strerror)
        print(f"pcg-desktop: {text}", file=sys.stderr)
        QMessageBox.critical(None, "PCG Desktop", text)
        return 1
    window.show()
    window.open_paths(paths)
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, lambda *_: window.close())
    status = application.exec()
    collector.timer.stop()
    return status
