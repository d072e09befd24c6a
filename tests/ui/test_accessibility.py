"""The keyboard, screen readers and translation."""

import io
import json
import os
import subprocess
import sys
from collections import Counter

from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po
from locations import PROJECT
from PySide6.QtCore import Qt
from PySide6.QtGui import QAccessible, QAction
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSpinBox,
    QComboBox,
    QGraphicsView,
    QLineEdit,
    QMenu,
    QPlainTextEdit,
    QPushButton,
    QSlider,
    QTextBrowser,
    QWidget,
)
from user_actions import add_files, dialog, listed, settle, start_exam, trigger

CONTROLS = (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSpinBox,
    QComboBox,
    QGraphicsView,
    QLineEdit,
    QPlainTextEdit,
    QSlider,
    QTextBrowser,
)
DIALOGS = (
    "New exam",
    "Find a patient",
    "Finish the exam",
    "Change the site",
    "Report",
    "Share",
    "Echocardiogram",
    "Learn by ear",
    "Published methods",
    "Representative beats",
    "Improve",
    "Guide",
)


def controls(parent):
    found = [each for each in parent.findChildren(QWidget) if isinstance(each, CONTROLS) and each.isVisible()]
    return [each for each in found if not isinstance(each.parent(), CONTROLS)]


def unnamed(parent):
    def name(widget):
        return widget.accessibleName() or QAccessible.queryAccessibleInterface(widget).text(QAccessible.Text.Name)

    return [each for each in controls(parent) if not name(each)]


def test_every_control_has_a_name_and_can_be_reached_from_the_keyboard(qtbot, window, simulated_wav):
    start_exam(qtbot, window, "A")
    add_files(qtbot, window, simulated_wav(murmur=True))
    assert not unnamed(window)
    in_menus = {action for menu in window.findChildren(QMenu) for action in menu.actions()}
    assert {each for each in window.findChildren(QAction) if each.shortcut().toString()} <= in_menus
    assert len(window.menuBar().actions()) == 6
    for control in controls(window):
        assert control.focusPolicy() & Qt.FocusPolicy.TabFocus
        assert not isinstance(control, QPushButton) or control.autoDefault()
    for name in DIALOGS:
        trigger(window, name)
        opened = dialog(qtbot, window)
        assert not unnamed(opened), name
        qtbot.keyClick(opened, Qt.Key.Key_Escape)
        assert not opened.isVisible()
    for screen in ("Summary", "Home"):
        trigger(window, screen)
        settle(qtbot, window)
        assert not unnamed(window) and all(each.focusPolicy() & Qt.FocusPolicy.TabFocus for each in controls(window))


def test_tab_reaches_the_controls_and_enter_presses_a_button(qtbot, window, shown, simulated_wav):
    shown(simulated_wav())
    reached = set()
    for _ in range(40):
        qtbot.keyClick(window.focusWidget(), Qt.Key.Key_Tab)
        reached.add(window.focusWidget())
    assert {*controls(window.header), *controls(window.transport), *controls(window.exam)} <= reached
    qtbot.keyClick(window.view.panel.more, Qt.Key.Key_Return)
    assert window.view.panel.details.isVisible()
    window.recorder.seconds.setFocus()
    qtbot.keyClick(window.recorder.seconds, "l")
    assert window.player.loop.isChecked()


def test_no_shortcut_or_menu_letter_is_used_twice(window):
    keys = Counter(each.shortcut().toString() for each in window.findChildren(QAction) if each.shortcut().toString())
    assert max(keys.values()) == 1
    for menu in (window.menuBar(), *window.findChildren(QMenu)):
        letters = [each.text().partition("&")[2][0].lower() for each in menu.actions() if "&" in each.text()]
        assert len(letters) == len(set(letters)), letters


def test_an_exam_is_steered_and_a_stretch_measured_without_the_mouse(qtbot, window, simulated_wav):
    start_exam(qtbot, window, "A")
    qtbot.keyClick(window.exam.guide.skip, Qt.Key.Key_Return)
    settle(qtbot, window)
    assert window.exam.map.next_site == "pulmonic"
    add_files(qtbot, window, simulated_wav())
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)
    for key in ("[", *[Qt.Key.Key_Right] * 12, "]"):
        modifier = Qt.KeyboardModifier.NoModifier if isinstance(key, str) else Qt.KeyboardModifier.ShiftModifier
        qtbot.keyClick(window.exam.recordings.table, key, modifier)
    trigger(window, "Measure")
    settle(qtbot, window)
    assert "measured 120 ms" in window.view.panel.corrections.text() and len(listed(window)) == 1


TRANSLATED_WINDOW = """
import json, pathlib, sys
from pcg_desktop.common import translation
translation.bundled = lambda _: pathlib.Path(sys.argv[1])
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QAbstractButton, QApplication, QLabel
from pcg_desktop.ui.main_window import MainWindow
application, window = QApplication([]), MainWindow()
window.files.murmur.trigger()
while not window.session.opened:
    application.processEvents()
things = [each for kind in (QAction, QAbstractButton, QLabel) for each in window.findChildren(kind)]
print(json.dumps([each.text() for each in things if not each.parent().inherits("QGraphicsScene")]))
window.close()
"""


def test_everything_in_the_window_can_be_translated(tmp_path):
    template = subprocess.check_output([sys.executable, PROJECT / "packaging/extract_strings.py"])
    catalogue = read_po(io.BytesIO(template))
    for message in catalogue:
        message.string = f"«{message.id}»" if message.id else message.string
    folder = tmp_path / "locale/xx/LC_MESSAGES"
    folder.mkdir(parents=True)
    with (folder / "pcg-desktop.mo").open("wb") as file:
        write_mo(file, catalogue)
    words = [sys.executable, "-c", TRANSLATED_WINDOW, tmp_path]
    texts = json.loads(subprocess.check_output(words, env=os.environ | {"LANGUAGE": "xx"}, timeout=120))
    assert "«abnormal»" in texts
    assert [each for each in texts if any(map(str.isalpha, each)) and "«" not in each] == []
