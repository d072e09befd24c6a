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
from pcg_desktop.training.local_learning import FEWEST_PATIENTS, Accuracy, Case, accuracy, improve

from .compare_methods import cross_validated, random_splits, subject_folds
from .metrics import scores

Table = Iterator[Sequence[str]]  # the heading first
_BANERJEE = {None: "0.967", 10: "0.917", 5: "0.883", 0: "0.867", -5: "0.667"}  # the paper's accuracy at each SNR in dB


def banerjee_noise(recordings: Sequence[LabelledRecording]) -> Table:
    """The sample entropy's balanced accuracy in white noise and in lung sound, fitted with the noise and without."""
    method = "sample-entropy"
    label = RECIPES[method].label
    labelled = [each for each in recordings if label(each)]
    abnormal = [each for each in labelled if each.abnormal][::4]  # Yaseen has four for each normal one
    chosen = abnormal + [each for each in labelled if not each.abnormal]
    lungs = [each.samples for each in recordings if each.facts.get("kind") == "lung"]

    def entropy(recording: LabelledRecording, noise: str, snr_db: int | None) -> np.ndarray:
        samples = recording.samples[: 8 * RATE]
        rng = seeded(recording, noise)
        if snr_db is not None:
            added = excerpt(lungs, len(samples), rng) if noise == "lung" else rng.standard_normal(len(samples))
            samples = mix(samples, added, snr_db)
        no_beats = np.empty((0, 5), int)  # the method finds its own cycles
        measurement = method_named(method).measure(Excerpt(samples, no_beats))
        if measurement is None:
            return np.array([np.nan])
        return measurement.features

    def rows_in(noise: str, snr_db: int | None) -> Rows:
        rows = rows_of(chosen, np.array([entropy(each, noise, snr_db) for each in chosen]), label)
        return replace(rows, good_quality=np.ones(len(chosen), bool))

    clean = rows_in("", None)
    yield "SNR", "Paper, white noise", "White, refitted", "White, clean fit", "Lung, refitted", "Lung, clean fit"
    for snr_db, reported in _BANERJEE.items():
        if snr_db is None:
            cells, conditions = ["clean", reported], [clean, clean]
        else:
            cells, conditions = [f"{snr_db} dB", reported], [rows_in("white", snr_db), rows_in("lung", snr_db)]
        for noisy in conditions:
            for fitted in (noisy, clean):
                metric = cross_validated(method, fitted, subject_folds(clean), tested_on=noisy)
                cells.append(f"{metric.values[0]:.2f}")
        yield tuple(cells)


def tang_ranking(rows: Rows) -> Table:
    """For each domain of features: how many rank high by their correlation with the label, and its best."""
    rows = rows[rows.measured]
    names = method_named("multidomain").FEATURES
    strengths = correlations(rows.features, rows.labels == ABNORMAL)
    ranking = np.argsort(-strengths)
    domains = [names[at].partition(": ")[0] for at in ranking]
    yield "Domain", "Features", "In the top 10", "In the top 100", "Best feature", "Its correlation"
    for domain in dict.fromkeys(domains):
        counts = [str(domains[:top].count(domain)) for top in (None, 10, 100)]
        best = ranking[domains.index(domain)]
        yield domain.capitalize(), *counts, names[best].removeprefix(f"{domain}: "), f"{strengths[best]:.2f}"


def tang_top_features(rows: Rows) -> Table:
    """The balanced accuracy with only the best so many features."""
    tops = (1, 5, 10, 20, 50, 100, 200, 300, 400, 515)
    recipes = [replace(RECIPES["multidomain"], top=top) for top in tops]
    yield "Top features", *map(str, tops)
    for name, splits in (("Random splits", random_splits), ("By subject", subject_folds)):
        metrics = [cross_validated("multidomain", rows, splits(rows), recipe) for recipe in recipes]
        yield name, *(f"{metric.values[0]:.2f}" for metric in metrics)


def amiri_classifiers(rows: Rows) -> Table:
    """The paper's ten classifiers on innocent against pathological murmurs, beside its own figures."""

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
        pipeline = make_pipeline(StandardScaler(), classifier)
        margins = np.zeros(len(positive))  # each by a fit without its subject; above 0 is pathological
        for fitted, tested in subject_folds(rows):
            pipeline.fit(rows.features[fitted], positive[fitted])
            if hasattr(pipeline, "predict_proba"):
                margins[tested] = pipeline.predict_proba(rows.features[tested])[:, 1] - 0.5
            else:
                margins[tested] = pipeline.decision_function(rows.features[tested])
        right = scores.mean_recall(positive.astype(int), (margins > 0) == positive)
        yield name, *reported, f"{right:.2f}", f"{scores.auc(positive, margins):.2f}"


def learning_curve(recordings: Sequence[LabelledRecording], models: Models, draws: int = 10) -> Table:
    """The accuracy on a clinic's other patients, before and after learning from 10 or 30 of them.

    CirCor stands in for the clinic, so `models` must have been fitted without it.
    """
    clinic = [each for each in recordings if each.source == CIRCOR and each.abnormal is not None and each.fold(4) == 0]
    heard = [(each, segment_samples(each.samples, models.network)) for each in clinic]
    cases = [Case(each.subject, bool(each.abnormal), segmented) for each, segmented in heard if segmented]
    normal = sorted({case.patient for case in cases if not case.abnormal})
    abnormal = sorted({case.patient for case in cases if case.abnormal})
    rng = np.random.default_rng(0)
    yield "Confirmed patients", "Adopted", "Sensitivity", "Specificity", "Balanced accuracy"
    for count in (10, 30):
        in_proportion = round(count * len(normal) / (len(normal) + len(abnormal)))
        normals = min(count - FEWEST_PATIENTS, in_proportion)
        before, after = [], []
        adopted = 0
        for _ in range(draws):
            known = {*rng.permutation(normal)[:normals], *rng.permutation(abnormal)[: count - normals]}
            improvement = improve(models, [case for case in cases if case.patient in known])
            in_use = models
            if improvement.is_no_worse:
                in_use = improvement.models
                adopted += 1
            rest = [case for case in cases if case.patient not in known]
            before.append(accuracy(models, rest))
            after.append(accuracy(in_use, rest))
        changes = [f"{old:.2f} → {new:.2f}" for old, new in zip(_means(before), _means(after), strict=True)]
        yield str(count), f"{adopted} of {draws}", *changes


def _means(accuracies: Sequence[Accuracy]) -> np.ndarray:
    """Of the sensitivity, the specificity and the balanced accuracy."""
    return np.mean([(each.sensitivity, each.specificity, each.balanced) for each in accuracies], axis=0)
