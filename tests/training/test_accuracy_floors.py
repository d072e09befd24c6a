"""Floors on real recordings, which catch a change that breaks the shipped models. See support/accuracy_floors.py."""

import accuracy_floors
import numpy as np
import pytest
from locations import needs_whole

import pcg_desktop as pcg
from pcg_desktop.analysis.result import EXCLUDE, Correction
from pcg_desktop.audio.files.read_write import as_audio
from pcg_desktop.clinic.recording_analysis import analyse
from pcg_desktop.dsp.sampling import RATE
from pcg_desktop.training.data.datasets import load_all
from pcg_desktop.training.evaluation.metrics.table import TEACHING_CLIPS

pytestmark = pytest.mark.shipped_models


@pytest.fixture(scope="module")
def sections(data):
    found = accuracy_floors.measured(data)
    return {title: {each.name: each.values[0] for each in metrics} for title, metrics in found.items()}


@pytest.fixture(scope="module")
def figures(sections):
    return {name: value for section in sections.values() for name, value in section.items()}


@pytest.mark.parametrize(("name", "side", "limit"), accuracy_floors.floors())
def test_a_measure_of_the_model_card_holds(sections, figures, name, side, limit):
    if name in sections[TEACHING_CLIPS] or name not in figures:
        needs_whole("teaching")
    if side == accuracy_floors.AT_LEAST:
        assert figures[name] >= limit
    else:
        assert figures[name] <= limit


def test_every_visit_ends_and_none_with_an_abnormal_take_ends_in_no_action(figures):
    assert figures["Visits that never end"] == figures["Visits with an abnormal take that end with no action"] == 0


@pytest.mark.parametrize("measure", ["sensitivity", "specificity"])
def test_a_recording_that_ends_by_itself_is_judged_as_well_as_15_s(figures, measure):
    assert figures[f"Self-ended: {measure}"] >= figures[f"Fixed 15 s: {measure}"] - 0.02


def test_excluding_a_second_makes_no_coarse_healthy_recording_abnormal(data):
    healthy = [each for each in load_all(data) if each.source == "bmd-hs" and each.abnormal is False]
    first_second = [Correction(kind=EXCLUDE, start_s=0, end_s=1)]
    for each in healthy[::6]:
        samples = np.round(30 * each.samples / np.abs(each.samples).max()).astype(np.int8)
        assert pcg.analyze(samples, RATE).verdict == "inconclusive"
        assert analyse(as_audio(samples, RATE), corrections=first_second).quality.faults[-1] == "coarse"
