import shutil

import numpy as np
import pytest
import soundfile
from sklearn.gaussian_process.kernels import Matern
from sklearn.metrics import roc_auc_score
from sklearn.svm import SVC
from stand_in_trainer import StandInTrainer

from pcg_desktop.analysis.models.default_model import MAIN_FILE, bundled_models, load_models, model_path, save_models
from pcg_desktop.analysis.models.exam_model import bundled_exam_model
from pcg_desktop.analysis.models.model_files import ModelError, model_name
from pcg_desktop.common.bundled import bundled
from pcg_desktop.dsp.sampling import resample
from pcg_desktop.methods import PAPERS
from pcg_desktop.training.cache import Cache
from pcg_desktop.training.data.datasets import load_all
from pcg_desktop.training.data.folds import EVALUATION_FOLDS, SHIPPED
from pcg_desktop.training.evaluation.cross_validation import run_trials, unheard_trials
from pcg_desktop.training.evaluation.method_trials import evaluate_methods
from pcg_desktop.training.evaluation.metrics import scores
from pcg_desktop.training.evaluation.report import draw_curves, figures_page, unheard_table
from pcg_desktop.training.fitting.gates import as_trees, boosting
from pcg_desktop.training.fitting.methods import features_of
from pcg_desktop.training.fitting.svm import fit_svm
from pcg_desktop.training.fitting.trainer import Trainer


@pytest.fixture(scope="module")
def recordings(data):
    return load_all(data)


@pytest.mark.parametrize(("kernel", "theirs"), [("rbf", "rbf"), ("linear", "linear"), ("exponential", Matern(nu=0.5))])
def test_the_plain_array_svm_equals_scikit_learns(kernel, theirs):
    rng = np.random.default_rng(0)
    features, positive = rng.normal(3, 2, (80, 4)), np.arange(80) % 2 == 0
    svm = fit_svm(features, positive, np.ones(80), 0.5, 2, kernel)
    points = 0.5 * (features - features.mean(axis=0)) / features.std(axis=0)
    expected = SVC(C=2, kernel=theirs, gamma=1).fit(points, positive).decision_function(points)
    assert svm.score(features) == pytest.approx(expected, abs=5e-3)


def test_the_plain_array_trees_equal_scikit_learns():
    rng = np.random.default_rng(0)
    features = rng.normal(size=(400, 6))
    fitted = boosting().fit(features, features[:, 0] * features[:, 1] + rng.normal(0, 0.3, 400) > 0.2)
    trees, rows = as_trees(fitted, 0.5), rng.normal(size=(50, 6))
    assert [trees.probability(row) for row in rows] == pytest.approx(fitted.predict_proba(rows)[:, 1])


def test_scores_on_cases_worked_by_hand():
    annotated = np.array([(0, 0.1, 0), (0.1, 0.3, 1), (0.3, 0.4, 2), (0.4, 1, 3), (1, 1.1, 0)])
    found = np.array([(0, 0.06, 0), (0.06, 0.1, 0), (0.4, 0.5, 2), (1, 1.1, 2), (5, 5.1, 0)])
    assert scores.segmentation_counts(annotated, found).tolist() == [1, 4, 3]
    truth = np.array(["present", "unknown", "absent"])
    assert scores.weighted_accuracy(truth, np.array(["present", "absent", "absent"])) == pytest.approx(6 / 9)
    verdicts = np.array(["abnormal", "inconclusive", "normal"])
    assert scores.balanced_accuracy(np.array([True, True, False]), verdicts) == 0.75
    positive, values = np.arange(50) % 3 == 0, np.arange(50) % 7
    assert scores.auc(positive, values) == pytest.approx(roc_auc_score(positive, values))
    assert scores.calibration_error(np.array([True, False]), np.array([0.95, 0.95])) == pytest.approx(0.45)


def test_no_fold_fits_on_a_subject_that_it_tests(recordings):
    for fold in (SHIPPED, *EVALUATION_FOLDS):
        fitted = [each for each in recordings if not fold.holds_out(each)]
        assert not {each.subject for each in fitted} & {each.subject for each in fold.tested(recordings)}
        heard = {each.subject for each in fitted if each.facts.get("kind") != "ecg"}
        assert not heard & {each.subject for each in recordings if fold.holds_out(each)}
        assert {*filter(fold.has_subject, recordings)} <= {*fold.tested(recordings)}
        assert not {each.source for each in fitted} & {"teaching", "senssmarttech", *fold.sources}


def test_a_childs_two_circor_entries_are_one_subject(recordings):
    subjects = {each.facts["Patient ID"]: each.subject for each in recordings if each.source == "circor"}
    linked = [each for each in recordings if each.facts.get("Additional ID") in subjects]
    assert linked and all(each.subject == subjects[each.facts["Additional ID"]] for each in linked)


def test_the_loader_reads_a_users_download_of_wav_files(data, tmp_path):
    folder = tmp_path / "circor/training_data"
    folder.mkdir(parents=True)
    shutil.copy(data / "circor/training_data.csv", folder.parent)
    samples, rate = soundfile.read(data / "circor/training_data/14241_AV.flac")
    soundfile.write(folder / "14241_AV.wav", resample(samples, rate, 4000), 4000)
    (recording,) = load_all(tmp_path)
    assert (recording.site, len(recording.phases), len(recording.samples)) == ("aortic", 0, len(samples))


@pytest.mark.shipped_models
def test_the_trainers_networks_are_repeatable_and_of_the_kind_that_ships(recordings, tmp_path):
    subset = recordings[::53]
    network = Trainer(subset, steps=3, cache=Cache(tmp_path)).network(SHIPPED)
    again, other_seed = (Trainer(subset, steps=3, seed=seed).network(SHIPPED) for seed in (0, 1))
    assert model_name("", network) == model_name("", again) != model_name("", other_seed)
    shipped = bundled_models().network
    assert {name: network[name].shape for name in network} == {name: shipped[name].shape for name in shipped}


@pytest.mark.shipped_models
def test_training_is_repeatable_and_every_figure_is_reported(recordings, tmp_path):
    few = [each for each in recordings if each.source in ("training-c", "teaching")][::6]
    subset = list(dict.fromkeys(recordings[::53] + few + [e for e in recordings if e.source == "noise"][::24]))
    trainer = StandInTrainer(subset, steps=40, cache=Cache(tmp_path / "cache"))
    models = trainer.fit(SHIPPED)
    save_models(models, tmp_path)
    assert load_models(tmp_path).name == models.name == StandInTrainer(subset, steps=40).fit(SHIPPED).name
    trials = run_trials(trainer, models, jobs=2, folds=EVALUATION_FOLDS[:3])
    text = figures_page(trials, models, bundled_exam_model())
    for name in ("F1 at 60 ms, CirCor", "BMD-HS: AUC", "Murmurs refused", "weighted accuracy", "Self-ended"):
        assert name in text
    assert "training-e: false alarms" in unheard_table(unheard_trials(trainer, jobs=1))
    draw_curves(trials, tmp_path / "curves.png")
    assert (tmp_path / "curves.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("name", ["train", "evaluate"])
def test_a_folder_without_data_is_named(command, tmp_path, name):
    done = command(name, "--data", tmp_path)
    assert done.returncode == 1 and "circor, physionet2016, noise" in done.stderr


@pytest.mark.shipped_models
def test_the_bundled_models_are_small():
    assert sum(path.stat().st_size for path in bundled("models").iterdir()) < 20e6


def test_a_damaged_or_newer_model_file_is_refused(tmp_path):
    (tmp_path / MAIN_FILE).write_bytes(b"PK\x03\x04 cut off")
    with pytest.raises(ModelError, match="damaged"):
        load_models(tmp_path)
    np.savez(tmp_path / MAIN_FILE, format=6)
    with pytest.raises(ModelError, match="format 6"):
        load_models(tmp_path)


@pytest.mark.parametrize(
    "lost",
    [
        "network.mix3",
        "pooled1.mix2",
        "premature.limit",
        "beats1.mix0",
        "verdict.vectors",
        "heart.roots",
        "masking.limits",
        "murmur.calibration",
        "about.kind",
    ],
)
def test_a_model_file_that_lacks_an_array_is_named(tmp_path, lost):
    with np.load(model_path(MAIN_FILE)) as whole:
        np.savez(tmp_path / MAIN_FILE, **{name: array for name, array in whole.items() if name != lost})
    with pytest.raises(ModelError, match=MAIN_FILE):
        load_models(tmp_path)


def test_every_method_is_rebuilt_and_compared(recordings, tmp_path, monkeypatch):
    subset = recordings[::41] + [each for each in recordings if each.source == "training-a"][::5]
    trainer, network = StandInTrainer(subset, cache=Cache(tmp_path)), bundled_models().network
    measured = {}

    def measure_once(method, samples, network):
        """Every fold has the same network here."""
        key = method, samples.tobytes()
        if key not in measured:
            measured[key] = features_of(method, samples, network)
        return measured[key]

    monkeypatch.setattr("pcg_desktop.training.fitting.trainer.features_of", measure_once)
    for method in PAPERS:
        assert trainer.rebuild(method, network, tmp_path).startswith(f"Wrote {method}-1-")
    text, records = evaluate_methods(trainer, list(PAPERS), tmp_path, [], jobs=1)
    assert all(words in text for words in ("| -5 dB | 0.667 |", "| State spectrum | 308 |", "| Subspace trees |"))
    assert len(records) == 5 and all(each.low <= each.balanced_accuracy <= each.high for each in records.values())
