"""Working the real window as a user would."""

import threading
import time

import numpy as np
from damaged_records import add_recording
from pypdf import PdfReader
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QAction, QColor, QDragEnterEvent, QDropEvent, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QDialog, QLabel, QMessageBox

from pcg_desktop.clinic.workspace import Workspace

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


def pixels_near(widget, colour, area=None):
    """For thin lines and small text, which are blended with their background."""
    image = (widget.grab(area) if area else widget.grab()).toImage()
    pixels = np.frombuffer(image.constBits(), np.uint8).reshape(-1, 4)[:, 2::-1].astype(int)
    return int(np.sum(np.abs(pixels - QColor(colour).getRgb()[:3]).max(axis=1) < 40))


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


def answer(qtbot, window, name):
    """Presses a button of the question that is being asked. Returns the question."""
    box = dialog(qtbot, window, QMessageBox)
    text = box.text()
    press(box, name)
    settle(qtbot, window)
    return text


def rows(table):
    shown = [column for column in range(table.columnCount()) if not table.isColumnHidden(column)]
    return [[table.topLevelItem(row).text(column) for column in shown] for row in range(table.topLevelItemCount())]


def listed(window):
    return [[" ".join(cell.split()) for cell in row[:2]] for row in rows(window.exam.recordings.table)]


def click_link(table, row, text):
    """Clicks one of the links at the end of a row."""
    click_row(table, row, column=rows(table)[row].index(text))


def click_row(table, row, modifier=PLAIN, column=0):
    middle = table.visualRect(table.model().index(row, column)).center()
    QTest.mouseClick(table.viewport(), LEFT, modifier, middle)


def banner(window):
    return " | ".join(each.text() for each in window.header.findChildren(QLabel) if each.isVisible())


def hold_analysis_worker(window):
    release = threading.Event()
    window.session.analysis_worker.submit(lambda: release.wait(20), lambda _: None, print)
    return release


def settle(qtbot, window):
    """Waits out the workers' jobs, and those that their results set off."""
    session, deadline = window.session, time.monotonic() + PATIENCE_MS / 1000
    while True:
        QTest.qWait(2)
        if (
            session.action_worker.is_idle
            and session.analysis_worker.is_idle
            and window.backups.automatic.worker.is_idle
        ):
            return
        assert time.monotonic() < deadline
        time.sleep(0.005)


def key(qtbot, window, keys):
    """Presses a key such as "Ctrl+A" where the keyboard's would go: in the open dialog, or else in the window."""
    combination = QKeySequence(keys)[0]
    QTest.keyClick(_focused(qtbot, window), combination.key(), combination.keyboardModifiers())
    settle(qtbot, window)


def type_text(qtbot, window, text):
    for letter in text:
        QTest.keyClicks(_focused(qtbot, window), letter)
    settle(qtbot, window)


def _focused(qtbot, window):
    front = QApplication.activeModalWidget() or window
    if QApplication.activeWindow() is not front:
        front.activateWindow()
        qtbot.waitUntil(lambda: QApplication.activeWindow() is front)
    return front.focusWidget() or front


def hear(qtbot, window, **results):
    """Puts a made-up result for each of these sites in the open exam."""
    for site, result in results.items():
        add_recording(window.store, window.session.state.open_exam.id, site, analysis=result)
    window.session.do(Workspace.refresh)
    settle(qtbot, window)


def click_record(qtbot, window):
    qtbot.mouseClick(window.exam.record, LEFT)


def wait_recorded(qtbot, window, seconds):
    qtbot.waitUntil(lambda: window.recorder.live.recent()[1] >= seconds, timeout=PATIENCE_MS)


def wait_filed(qtbot, window):
    qtbot.waitUntil(
        lambda: window.session.action_worker.is_idle and not window.session.is_recording, timeout=PATIENCE_MS
    )
    settle(qtbot, window)


def type_patient(qtbot, window, name, born="2015-03-28", number=""):
    chooser = dialog(qtbot, window)
    for field, text in ((chooser.form.name, name), (chooser.form.born.edit, born), (chooser.form.identifier, number)):
        field.setText(text)
    settle(qtbot, window)
    return chooser


def start_exam(qtbot, window, name, born="2015-03-28", number=""):
    trigger(window, "New exam")
    press(type_patient(qtbot, window, name, born, number), "Start the exam")
    settle(qtbot, window)


def add_files(qtbot, window, *paths):
    drop(window, *paths)
    files = dialog(qtbot, window)
    for line, *_ in files.rows:
        line.setCheckState(0, Qt.CheckState.Checked)
    press(files, "Add to this patient")
    settle(qtbot, window)


def finish_exam(qtbot, window, finding, notes=""):
    trigger(window, "Finish the exam")
    form = dialog(qtbot, window)
    press(form, finding)
    form.fields.notes.setPlainText(notes)
    press(form, "Finish the exam")
    if form.findChildren(QMessageBox):  # the conclusion is questioned
        answer(qtbot, window, "Keep it")
    settle(qtbot, window)


def summary_text(qtbot, window):
    """Opens the exam's summary, and returns all its words."""
    press(window.exam, "Summary")
    qtbot.waitUntil(window.summary.isVisible, timeout=PATIENCE_MS)
    return " ".join(each.text() for each in window.summary.findChildren(QLabel) if each.isVisible())


def find_patients(qtbot, window, query=""):
    trigger(window, "Find a patient")
    browser = dialog(qtbot, window)
    browser.query.setText(query)
    settle(qtbot, window)
    return browser


def preview(qtbot, window):
    trigger(window, "Report")
    report = dialog(qtbot, window)
    qtbot.waitUntil(lambda: report.pages is not None, timeout=PATIENCE_MS)
    return report


def pdf_text(path):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())
