"""Checking a list in its preview before it is imported."""

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication, QFileDialog
from user_actions import click_row, dialog, press, rows, settle, trigger

CLASS = "Name,DOB,Class\nAna Lima,2015-04-23,3A\nJon Berg,2015-06-14,3A\nOmar Said,2015-01-30,3A\n"


@pytest.fixture
def preview(qtbot, window, tmp_path, monkeypatch):
    def show(text):
        (tmp_path / "list.csv").write_text(text, "utf-8")
        monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(tmp_path / "list.csv"), ""))
        trigger(window, "Import a list")
        form = dialog(qtbot, window)
        settle(qtbot, window)
        return form

    return show


@pytest.fixture
def pick(qtbot, window):
    def choose(box, words):
        assert box.findText(words) >= 0
        box.setCurrentText(words)
        box.activated.emit(box.currentIndex())
        settle(qtbot, window)

    return choose


def scroll_over(widget):
    keys = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier
    notch = QWheelEvent(QPointF(5, 5), QPointF(), QPoint(), QPoint(0, -120), *keys, Qt.ScrollPhase.NoScrollPhase, False)
    QApplication.sendEvent(widget, notch)


def stored(window):
    return [(each.name, each.born, each.group) for each in window.store.patients()]


def test_the_columns_can_be_changed_and_a_row_left_out(qtbot, window, preview, pick):
    form = preview("Класс,Мать,Имя,Дата\n3А,Ева,Аня,25.04.2015\n3А,Ира,Боря,14.06.2015")
    assert "no column headed “Name”" in form.warning.text()
    pick(form.columns.boxes[1], "Name")
    pick(form.columns.boxes[2], "Name")
    pick(form.columns.boxes[3], "Date of birth")
    assert [each.currentText() for each in form.columns.boxes] == ["Not used", "Not used", "Name", "Date of birth"]
    click_row(form.rows.table, 1)
    pick(form.rows.boxes[1], "Leave this row out")
    assert form.summary.text() == "New: 1 · Left out: 1"
    press(form, "Import")
    settle(qtbot, window)
    assert stored(window) == [("Аня", "2015-04-25", "")]


def test_a_corrected_list_shows_its_differences_asks_once_and_can_be_undone(qtbot, window, preview):
    press(preview(CLASS), "Import")
    settle(qtbot, window)
    before = stored(window)
    form = preview(CLASS.replace("Jon", "John").replace("23,3A", "23,3B"))
    assert form.summary.text() == "To be checked: 2 · On the list already: 1"
    assert "Group: 3A in the records, 3B in the file" in rows(form.rows.table)[0][6]
    scroll_over(form.rows.boxes[0])
    assert form.rows.boxes[0].currentText() == "Corrected? Choose…"
    press(form, "Import")
    settle(qtbot, window)
    assert "Nothing was imported" in form.warning.text() and stored(window) == before

    press(form, "Yes: take the file’s details")
    press(form, "Import")
    settle(qtbot, window)
    assert stored(window) == [("Ana Lima", "2015-04-23", "3B"), ("John Berg", "2015-06-14", "3A"), before[2]]
    assert "Corrected: 2." in window.notices.text
    press(window.notices, "Undo")
    settle(qtbot, window)
    assert stored(window) == before and "undone" in window.notices.text
