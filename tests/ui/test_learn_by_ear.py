"""The library of composed examples."""

import shutil
from dataclasses import replace

import made_up
import numpy as np
import pytest
from PySide6.QtCore import Qt
from user_actions import PATIENCE_MS, dialog, settle, start_exam, trigger

from pcg_desktop.analysis.recording_wording import VALVE_NAMES, murmur_name
from pcg_desktop.analysis.result import EXTRA_KINDS, ExtraSound
from pcg_desktop.clinic import recording_edits
from pcg_desktop.clinic.example_files import COMPOSED, write_example
from pcg_desktop.clinic.site_order import Place
from pcg_desktop.clinic.workspace import Workspace
from pcg_desktop.clinic.workspace_state import ClinicError
from pcg_desktop.dsp.sampling import RATE, rms
from pcg_desktop.records.entities import Patient, without_identity
from pcg_desktop.records.patient_records import Store
from pcg_desktop.synthesis.library import EXAMPLES, GROUPS, typical_of
from pcg_desktop.synthesis.library_audio import compose, spliced
from pcg_desktop.ui.report.heading import heading_of

# Where each murmur is loud and where the beat is quiet, as Beats.at counts: 1 is S2, and 2 the next S1.
PLACES = {
    "systole early": ([0.3], [0.72, 1.5]),
    "systole mid": ([0.5], [1.5]),
    "systole late": ([0.75], [0.4, 1.5]),
    "systole holo": ([0.3, 0.75], [1.5]),
    "diastole early": ([1.3], [0.5, 1.72]),
    "diastole mid": ([1.4], [0.5]),
    "diastole late": ([1.86], [0.5, 1.35]),
    "diastole holo": ([1.3, 1.75], [0.5]),
    "continuous": ([0.5, 1.3, 1.7], []),
    "AS": ([0.55], [1.5]),
    "AR": ([0.5, 1.3], []),
    "MR": ([0.3, 0.75], [1.5]),
    "Still": ([0.38], [0.8, 1.5]),
    "VSD": ([0.3, 0.75], [1.5]),
    "ASD": ([0.5], [1.6]),
    "MS": ([1.45, 1.78], [0.5]),
}


def level(heart, times):
    starts = [round(RATE * each) - 10 for each in times[2:-2]]
    return rms(np.concatenate([heart.samples[start : start + 20] for start in starts]))


def test_everything_that_the_app_can_name_has_an_example():
    for phase in ("systole", "diastole"):
        for timing in ("early", "mid", "late", "holo"):
            result = made_up.murmur(phase, timing)
            assert [each.name for each in typical_of(result)] == [murmur_name(result.murmur.findings[0])]
    continuous = replace(result, murmur=replace(result.murmur, continuous=True))
    assert [each.name for each in typical_of(continuous)] == ["Continuous murmur"]
    for lesion, name in VALVE_NAMES.items():
        assert typical_of(replace(result, sounds_most_like=lesion))[-1].name.lower() == name
    for kind, delay_ms in [*((each, 170) for each in EXTRA_KINDS), ("click", 60)]:
        sound = ExtraSound(kind=kind, probability=1, delay_ms=delay_ms, times_s=())
        (example,) = typical_of(replace(made_up.NORMAL, extra_sounds=(sound,)))
        assert example.extras[0].kind == kind and ("Ejection" in example.name) == (delay_ms == 60)
    assert not typical_of(made_up.NORMAL)


@pytest.mark.parametrize("bpm", [40, 72, 130, 200])
def test_each_example_keeps_its_findings_in_place_at_any_rate(bpm):
    normal = compose(EXAMPLES["normal"], bpm, 12)
    for key, example in EXAMPLES.items():
        heart = compose(example, bpm, 12)
        beats, (loud, quiet) = heart.beats, PLACES.get(key, ([], []))
        assert 60 / np.mean(beats.following - beats.s1) == pytest.approx(
            bpm, rel=0.03 if example.rhythm == "sinus" else 0.2
        )
        background = level(normal, normal.beats.at(1.55))
        assert all(level(heart, beats.at(each)) > 3 * background for each in loud), key
        assert all(level(heart, beats.at(each)) < 3 * background for each in quiet), key
        for kind, times in heart.extras.items():
            positions = np.interp(times, np.ravel([beats.s1, beats.s2], "F"), np.arange(2 * len(beats.s1)))[1:-1] % 2
            assert len(times) >= len(beats.s1) - 3 and ((positions < 1) == (kind == "click")).all(), key
            assert level(heart, times) > 8 * background, key


@pytest.mark.parametrize("bpm", [40, 72, 130])
def test_only_the_fibrillation_example_is_uneven_and_it_is_offered_for_that_rhythm(bpm):
    for key, is_uneven in (("fibrillation", True), ("normal", False)):
        cycles = np.diff(compose(EXAMPLES[key], bpm, 20).beats.s1)
        assert (np.median(np.abs(np.diff(cycles))) > 0.12 * np.median(cycles)) == is_uneven
    assert [each.key for each in typical_of(replace(made_up.NORMAL, rhythm="irregularly irregular"))] == [
        "fibrillation"
    ]


def test_a_loop_through_a_murmur_does_not_click():
    rumble = np.sin(2 * np.pi * 50 * np.arange(RATE) / RATE)
    looped = np.tile(spliced(rumble, 0.105, 0.515)[210:1030], 2)  # from a crest to a trough
    assert np.abs(np.diff(looped)).max() < 1.1 * np.abs(np.diff(rumble)).max()


def test_no_example_nor_a_copy_of_one_can_be_filed_under_a_patient(tmp_path):
    workspace, patient = Workspace(Store(tmp_path / "records"), tmp_path), Patient("p", "Anna")
    copy = shutil.copyfile(write_example("AS"), tmp_path / "Anna_AV.wav")
    workspace.open_files([copy])
    for _ in ("opened", "kept"):
        with pytest.raises(ClinicError, match="simulated"):
            recording_edits.move(workspace, [workspace.state.shown_id], patient)
        with pytest.raises(ClinicError, match="simulated"):
            recording_edits.reassign(workspace, workspace.state.shown_exam.id, patient)
        assert heading_of(without_identity(workspace.state.shown_exam))[0] == COMPOSED
        recording_edits.keep(workspace, workspace.state.shown_id)
    workspace.start_exam(patient)
    with pytest.raises(ClinicError, match="simulated"):
        recording_edits.add_files(workspace, workspace.state.open_exam.id, [(copy, Place("aortic"))])
    assert not any(each.recordings for each in workspace.store.exams("p", empty_too=True))


def test_one_click_on_a_finding_plays_its_example_at_that_heart_rate(qtbot, stethoscope, window, shown, simulated_wav):
    stethoscope.plug_in(simulated_wav())
    result = shown(simulated_wav("fast.wav", bpm=110, murmur=True))
    links, state = window.view.typical, window.session.state
    links.setFocus()
    qtbot.keyClick(links, Qt.Key.Key_Tab)
    qtbot.keyClick(links, Qt.Key.Key_Return)
    library = dialog(qtbot, window)
    qtbot.waitUntil(lambda: library.head.position_s > 1.5, timeout=PATIENCE_MS)
    assert library.name.text() == murmur_name(result.murmur.findings[0])
    assert library.opened.analysis.heart_rate_bpm == pytest.approx(110, abs=3)
    assert library.mark.isVisible() and library.mark.text() == COMPOSED
    library.part.setCurrentText("Only the murmur")
    library.rate.setValue(200)
    settle(qtbot, window)
    playback = library.head.playback
    assert library.opened.analysis.heart_rate_bpm > 195 and playback.listening.only == library.part.spans is not None
    window.session.set_recording(True)
    playback.join(20)
    assert not playback.is_alive() and window.session.state is state
    window.session.set_recording(False)


def test_browsing_the_library_leaves_the_exam_alone(qtbot, window):
    start_exam(qtbot, window, "Anna Lind")
    state = window.session.state
    trigger(window, "Learn by ear")
    library, names = dialog(qtbot, window), set()
    for _ in range(len(EXAMPLES) + len(GROUPS)):
        settle(qtbot, window)
        names.add(library.name.text())
        qtbot.keyClick(library.list, Qt.Key.Key_Down)
    assert names == {each.name for each in EXAMPLES.values()}
    assert library.head.playback is None and window.session.state is state
