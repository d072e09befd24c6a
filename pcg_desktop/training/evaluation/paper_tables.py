"""The papers' own further tables, repeated on public data, and what learning from a clinic's cases buys."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis, QuadraticDiscriminantAnalysis
from sklearn.ensemble import AdaBoostClassifier, BaggingClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

from pcg_desktop.analysis.beats.segmented_sound import segment_samples
from pcg_desktop.analysis.models.default_model import Models
from pcg_desktop.analysis.result import ABNORMAL
from pcg_desktop.dsp.sampling import RATE
from pcg_desktop.methods import method_named
from pcg_desktop.methods.protocol import Excerpt
from pcg_desktop.synthesis.recorders import excerpt, mix
from pcg_desktop.training.data.datasets import CIRCOR, LabelledRecording, seeded
from pcg_desktop.training.fitting.methods import PATHOLOGICAL, RECIPES, Rows, correlations, rows_of
from pcg_desktop.training.local_learning import FEWEST_PATIENTS, Case, accuracy, improve

from .compare_methods import cross_validated, random_splits, subject_folds
from .metrics import scores

Table = Iterator[Sequence[str]]  # the heading first
_BANERJEE = {None: "0.967", 10: "0.917", 5: "0.883", 0: "0.867", -5: "0.667"}


def banerjee_noise(recordings: Sequence[LabelledRecording]) -> Table:
    method, label = "sample-entropy", RECIPES["sample-entropy"].label
    chosen = [each for each in recordings if label(each)]
    chosen = [each for each in chosen if each.abnormal][::4] + [each for each in chosen if not each.abnormal]
    lungs = [each.samples for each in recordings if each.facts.get("kind") == "lung"]

    def entropy(recording: LabelledRecording, noise: str, snr_db: int | None) -> np.ndarray:
        samples, rng = recording.samples[: 8 * RATE], seeded(recording, noise)
        if snr_db is not None:
            added = excerpt(lungs, len(samples), rng) if noise == "lung" else rng.standard_normal(len(samples))
            samples = mix(samples, added, snr_db)
        measurement = method_named(method).measure(Excerpt(samples, np.empty((0, 5), int)))
        return measurement.features if measurement else np.array([np.nan])

    def rows_in(noise: str, snr_db: int | None) -> Rows:
        rows = rows_of(chosen, np.array([entropy(each, noise, snr_db) for each in chosen]), label)
        return replace(rows, good_quality=np.ones(len(chosen), bool))

    clean = rows_in("", None)
    yield "SNR", "Paper, white noise", *(f"{n} {fit}" for n in ("White,", "Lung,") for fit in ("refitted", "clean fit"))
    for snr_db, reported in _BANERJEE.items():
        noisy = [clean if snr_db is None else rows_in(noise, snr_db) for noise in ("white", "lung")]
        metrics = [
            cross_validated(method, fitted, subject_folds(clean), tested_on=rows)
            for rows in noisy
            for fitted in (rows, clean)
        ]
        yield "clean" if snr_db is None else f"{snr_db} dB", reported, *(f"{each.values[0]:.2f}" for each in metrics)


def tang_ranking(rows: Rows) -> Table:
    rows, names = rows[rows.measured], method_named("multidomain").FEATURES
    strength = correlations(rows.features, rows.labels == ABNORMAL)
    ranked = [(*names[at].split(": "), strength[at]) for at in np.argsort(-strength)]
    yield "Domain", "Features", "In the top 10", "In the top 100", "Best feature", "Its correlation"
    for group in dict.fromkeys(group for group, _, _ in ranked):
        counts = [str(sum(each[0] == group for each in ranked[:top])) for top in (None, 10, 100)]
        _, best, value = next(each for each in ranked if each[0] == group)
        yield group.capitalize(), *counts, best, f"{value:.2f}"


def tang_top_features(rows: Rows) -> Table:
    tops = (1, 5, 10, 20, 50, 100, 200, 300, 400, 515)
    recipes = [replace(RECIPES["multidomain"], top=top) for top in tops]
    yield "Top features", *map(str, tops)
    for name, splits in (("Random splits", random_splits), ("By subject", subject_folds)):
        yield name, *(f"{cross_validated('multidomain', rows, splits(rows), each).values[0]:.2f}" for each in recipes)


def amiri_classifiers(rows: Rows) -> Table:
    def tree(leaves: int | None = None) -> DecisionTreeClassifier:
        return DecisionTreeClassifier(max_leaf_nodes=leaves, class_weight="balanced", random_state=0)

    def subspace(learner: object) -> BaggingClassifier:
        return BaggingClassifier(learner, 30, max_features=0.5, bootstrap=False, random_state=0)

    even = (0.5, 0.5)
    classifiers = {
        "Complex tree": (tree(101), "0.888", "0.90"),
        "Simple tree": (tree(5), "0.862", "0.89"),
        "Linear discriminant": (LinearDiscriminantAnalysis(priors=even), "0.733", "0.84"),
        "Quadratic discriminant": (QuadraticDiscriminantAnalysis(priors=even, reg_param=0.01), "0.776", "0.85"),
        "Logistic regression": (LogisticRegression(class_weight="balanced", max_iter=1000), "0.862", "0.89"),
        "Linear SVM": (SVC(kernel="linear", C=RECIPES["newborn"].cost, class_weight="balanced"), "0.922", "0.98"),
        "Boosted trees": (AdaBoostClassifier(tree(5), n_estimators=30, random_state=0), "0.784", "0.78"),
        "Bagged trees": (BaggingClassifier(tree(), 30, random_state=0), "0.879", "0.96"),
        "Subspace discriminant": (subspace(LinearDiscriminantAnalysis(priors=even)), "0.853", "0.96"),
        "Subspace trees": (subspace(tree()), "0.776", "0.86"),
    }
    rows = rows[rows.measured]
    positive = rows.labels == PATHOLOGICAL
    yield "Classifier", "Paper's accuracy", "Paper's AUC", "Our balanced accuracy", "Our AUC"
    for name, (classifier, *reported) in classifiers.items():
        margins, pipeline = np.zeros(len(positive)), make_pipeline(StandardScaler(), classifier)
        for fitted, tested in subject_folds(rows):
            pipeline.fit(rows.features[fitted], positive[fitted])
            if hasattr(pipeline, "predict_proba"):
                margins[tested] = pipeline.predict_proba(rows.features[tested])[:, 1] - 0.5
            else:
                margins[tested] = pipeline.decision_function(rows.features[tested])
        right = scores.mean_recall(positive.astype(int), (margins > 0) == positive)
        yield name, *reported, f"{right:.2f}", f"{scores.auc(positive, margins):.2f}"


def learning_curve(recordings: Sequence[LabelledRecording], models: Models, draws: int = 10) -> Table:
    """CirCor stands in for a clinic, so `models` must have been fitted without it."""
    clinic = [each for each in recordings if each.source == CIRCOR and each.abnormal is not None and each.fold(4) == 0]
    heard = [(each, segment_samples(each.samples, models.network)) for each in clinic]
    cases = [Case(each.subject, bool(each.abnormal), segmented) for each, segmented in heard if segmented]
    normal, abnormal = (sorted({each.patient for each in cases if each.abnormal == kind}) for kind in (False, True))
    rng = np.random.default_rng(0)
    yield "Confirmed patients", "Adopted", "Sensitivity", "Specificity", "Balanced accuracy"
    for count in (10, 30):
        normals = min(count - FEWEST_PATIENTS, round(count * len(normal) / (len(normal) + len(abnormal))))
        outcomes, adopted = [], 0
        for _ in range(draws):
            known = {*rng.permutation(normal)[:normals], *rng.permutation(abnormal)[: count - normals]}
            improvement = improve(models, [each for each in cases if each.patient in known])
            rest = [each for each in cases if each.patient not in known]
            pair = [
                accuracy(each, rest) for each in (models, improvement.models if improvement.is_no_worse else models)
            ]
            outcomes.append([(each.sensitivity, each.specificity, each.balanced) for each in pair])
            adopted += improvement.is_no_worse
        yield str(count), f"{adopted} of {draws}", *(f"{a:.2f} → {b:.2f}" for a, b in np.mean(outcomes, axis=0).T)
