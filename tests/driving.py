"""Working the real window as a user would."""

import threading

import numpy as np
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QAction, QColor, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QAbstractButton, QApplication, QDialog

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
PATIENCE_MS = 60_000


def drop(widget, *paths):
    mime = QMimeData()
    mime.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
    centre = QPointF(widget.rect().center())
    QApplication.sendEvent(widget, QDragEnterEvent(centre, Qt.DropAction.CopyAction, mime, LEFT, PLAIN))
    QApplication.sendEvent(widget, QDropEvent(centre, Qt.DropAction.CopyAction, mime, LEFT, PLAIN))


def pixels_of(widget, colour):
    image = widget.grab().toImage()
    return int(np.sum(np.frombuffer(image.constBits(), np.uint32) == QColor(colour).rgb()))


def _named(things, name):
    found = next(each for each in things if each.text().replace("&", "").startswith(name))
    assert found.isEnabled(), name
    return found


def trigger(window, name):
    _named((each for each in window.findChildren(QAction) if not each.menu()), name).trigger()


def press(widget, name):
    _named((each for each in widget.findChildren(QAbstractButton) if each.isVisible()), name).click()


def dialog(qtbot, parent, kind=QDialog):
    def visible():
        return [each for each in parent.findChildren(kind) if each.isVisible()]

    qtbot.waitUntil(lambda: bool(visible()), timeout=PATIENCE_MS)
    return visible()[-1]


def listed(window):
    return [window.recordings.item(row).text().split("\n") for row in range(window.recordings.count())]


def hold_worker(window):
    release = threading.Event()
    window.worker.submit(lambda: release.wait(20), lambda _: None, print)
    return release


def settle(qtbot, window):
    """Waits out the worker's jobs, and those that their results set off."""
    for _ in range(4):
        done = []
        window.worker.submit(list, done.append, done.append, urgent=False)
        qtbot.waitUntil(lambda done=done: bool(done), timeout=PATIENCE_MS)


def click_record(qtbot, window):
    qtbot.mouseClick(window.toolbar.widgetForAction(window.recorder.action), LEFT)


def wait_recorded(qtbot, window, seconds):
    qtbot.waitUntil(lambda: window.recorder.live.recent()[1] >= seconds, timeout=PATIENCE_MS)


def wait_filed(qtbot, window):
    qtbot.waitUntil(lambda: not window.recorder.is_recording, timeout=PATIENCE_MS)
    settle(qtbot, window)


def start_exam(qtbot, window, name):
    trigger(window, "New exam")
    form = dialog(qtbot, window)
    form.name.setText(name)
    form.born.setText("2015-03-28")
    press(form, "OK")
    settle(qtbot, window)
