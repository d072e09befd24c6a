"""Files from a day elsewhere, in the window."""

from user_actions import dialog, drop, press, settle, start_exam

from pcg_desktop.ui.common.widgets import choose


def test_one_patient_is_chosen_from_a_days_folder_and_an_unknown_site_is_named(qtbot, window, simulated_wav, tmp_path):
    (tmp_path / "day").mkdir()
    for at, name in enumerate(("Ana/RUSB", "Ana/apex", "Bo/LLSB", "Bo/take")):
        simulated_wav(f"day/{name}.wav", seconds=1 + at / 10)
    drop(window, tmp_path / "day")
    qtbot.waitUntil(lambda: "2 or more patients" in window.notices.text, timeout=30_000)
    settle(qtbot, window)
    start_exam(qtbot, window, "Bo Berg")
    drop(window, tmp_path / "day")
    files = dialog(qtbot, window)
    assert "2 or more patients" not in window.notices.text
    assert "more than one patient" in files.warning.text() and not files.add.isEnabled()
    choose(files.whose, "Bo")
    assert "No site is known for Bo/take." in files.unknown_sites.text() and not files.warning.isVisible()
    choose(files.rows[1][1], "mitral")
    assert not files.unknown_sites.isVisible()
    press(files, "Add to this patient")
    settle(qtbot, window)
    added = {each.name: each.site for each in window.session.state.open_exam.recordings}
    assert added == {"LLSB": "tricuspid", "take": "mitral"}


def test_a_site_that_comes_three_times_is_questioned(qtbot, window, simulated_wav):
    start_exam(qtbot, window, "Bo Berg")
    drop(window, *(simulated_wav(f"North_AV_{number}.wav", seconds=1) for number in (1, 2, 3)))
    files = dialog(qtbot, window)
    assert "several patients" in files.warning.text() or "more than one patient" in files.warning.text()
    assert not files.add.isEnabled()
