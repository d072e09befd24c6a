from dataclasses import replace

import numpy as np
import pytest
from user_actions import dialog, press, settle, trigger

import pcg_desktop as pcg
from pcg_desktop.analysis.models.default_model import active_models, adopt, bundled_models, undo_adoption
from pcg_desktop.common.bundled import bundled
from pcg_desktop.records.entities import Conclusion, ExamRecord, Recording, new_id, now
from pcg_desktop.records.patient_records import Edit
from pcg_desktop.training.fitting.svm import fit_points
from pcg_desktop.training.local_learning import Accuracy, Improvement

pytestmark = pytest.mark.shipped_models


def improve(qtbot, window, button="Improve"):
    trigger(window, "Improve with my cases")
    learning = dialog(qtbot, window)
    qtbot.waitUntil(lambda: bool(learning.in_use.text()), timeout=60_000)
    press(learning, button)
    qtbot.waitUntil(lambda: bool(learning.outcome.text()) and not learning._busy.isVisible(), timeout=120_000)
    return learning.outcome.text()


def test_the_support_vectors_alone_give_the_bundled_verdict_back():
    svm = bundled_models().verdict
    again = fit_points(svm.mean, svm.scale, svm.vectors, svm.coefficients > 0, np.abs(svm.coefficients), svm.kernel)
    features = svm.vectors[::20] / svm.scale + svm.mean
    assert again.score(features) == pytest.approx(svm.score(features), abs=0.02)


def test_confirmed_cases_give_a_named_model_that_can_be_undone(qtbot, window, real_murmur, real_normal):
    shipped = (bundled("models") / "default.npz").read_bytes()
    assert "There are 0 and 0" in improve(qtbot, window)
    for path, conclusion in 2 * [(real_murmur, "abnormal"), (real_normal, "normal"), (real_normal, "")]:
        exam = ExamRecord(new_id(), now(), conclusion=Conclusion(conclusion))
        window.store.apply(Edit(None, exam), Edit(None, Recording(new_id(), path, "", exam.id, kept=now())))
    outcome = improve(qtbot, window)
    assert "4 recordings of 4 patients" in outcome and "now in use" in outcome
    assert pcg.analyze_file(real_murmur).model.startswith("local-")
    improve(qtbot, window, "Undo")
    assert pcg.analyze_file(real_murmur).model == bundled_models().name
    assert (bundled("models") / "default.npz").read_bytes() == shipped


def test_a_model_improved_on_an_older_network_gets_one_offer_to_learn_again(qtbot, make_window):
    def launch():
        window = make_window()
        settle(qtbot, window)
        return window

    assert not launch().notices.text
    base = bundled_models()
    adopt(replace(base, kind="local", network=base.network | {"output": 0.99 * base.network["output"]}))
    window = launch()
    assert "better model" in window.notices.text
    press(window.notices, "Learn again")
    assert dialog(qtbot, window).windowTitle() == "Improve with my cases"
    press(launch().notices, "Dismiss")
    assert not launch().notices.text


def test_improvements_are_undone_one_at_a_time():
    base, names = bundled_models(), []
    for shift in (0.1, 0.2, 0.3):
        names.append(active_models().name)
        adopt(replace(base, kind="local", verdict=replace(base.verdict, intercept=np.array(shift))))
    for name in reversed(names):
        undo_adoption()
        assert active_models().name == name


@pytest.mark.parametrize(("after", "adopted"), [((0.8, 0.8), True), ((0.7, 1.0), False), ((0.9, 0.6), False)])
def test_a_model_that_misses_more_or_scores_lower_is_not_adopted(after, adopted):
    assert Improvement(bundled_models(), Accuracy(0.8, 0.8), Accuracy(*after), 4, 4).is_no_worse == adopted
