"""Analyses of recordings by models that were fitted without them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from joblib import Parallel, delayed
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from ..analysis.models import Models
from ..analysis.pipeline import analyze_samples
from ..analysis.result import ABNORMAL, PHASE_NAMES, Analysis
from ..analysis.segment import DIASTOLE, SYSTOLE
from ..analysis.valves import with_site
from .added_murmurs import make_murmur
from .augment import excerpt, mix
from .datasets import BMD_HS, CIRCOR, NOISE, YASEEN, Recording
from .examples import ADDED, ORIGINAL, annotated_part, seeded
from .fit_valves import fit_valves
from .folds import EVALUATION_FOLDS, SHIPPED, Fold
from .stresses import DEVICE_CHANGES, NOISE_SNRS_DB
from .train import Trainer

_STRESSED_SHARE = 0.1  # of recordings get each device change, and of normals an added murmur
_VALVE_FOLDS = 6


@dataclass(frozen=True)
class Trial:
    recording: Recording
    result: Analysis
    new_subject: bool  # this is the recording's turn in the cross-validation by subject
    new_source: bool  # nothing from its stethoscope was fitted on
    condition: str = ORIGINAL
    before: Analysis | None = None  # the result without the condition
    added: tuple[str, float] | None = None  # an added murmur's phase and duration in ms
    patterns: dict[str, float] | None = None  # the valve model's own answer, whatever the verdict


def run_trials(trainer: Trainer, shipped: Models, jobs: int) -> list[Trial]:
    work = [delayed(_fold_trials)(trainer, fold) for fold in EVALUATION_FOLDS]
    work.append(delayed(_outside_trials)(trainer, shipped))
    batches = tqdm(Parallel(jobs, return_as="generator")(work), desc="Folds", total=len(work))
    return [trial for batch in batches for trial in batch]


def _fold_trials(trainer: Trainer, fold: Fold) -> list[Trial]:
    models = trainer.fit(fold)
    held_out = [each for each in trainer.recordings if fold.holds_out(each) and not SHIPPED.holds_out(each)]
    breaths = [each for each in held_out if each.facts.get("kind") == "lung"]
    trials = []
    with threadpool_limits(1):
        for recording in tqdm(held_out, desc="Trials", leave=False):
            result = analyze_samples(recording.samples, models, recording.site)
            trial = Trial(recording, result, fold.has_subject(recording), recording.source in fold.sources)
            trials.append(trial)
            if trial.new_subject and recording.source != NOISE and recording.good_quality:
                trials += _stressed(trial, models, breaths)
    return trials


def _outside_trials(trainer: Trainer, shipped: Models) -> list[Trial]:
    """BMD-HS and Yaseen meet the shipped models; only the valve model is refitted, without each patient."""
    examples = trainer.valve_examples(shipped.network)
    heard, trials = {each.recording: each for each in examples}, []
    for fold in range(_VALVE_FOLDS):
        rest = [each for each in examples if each.recording.fold(_VALVE_FOLDS) != fold]
        models = replace(shipped, valves=fit_valves(rest))
        for recording in trainer.recordings:
            if recording.source in (BMD_HS, YASEEN) and recording.fold(_VALVE_FOLDS) == fold:
                trial = Trial(recording, analyze_samples(recording.samples, models, recording.site), True, True)
                if models.valves and (example := heard.get(recording)):
                    trial = replace(
                        trial, patterns=models.valves.each_probability(with_site(example.valve, recording.site))
                    )
                trials.append(trial)
                if recording.source == BMD_HS:
                    trials += _stressed(trial, models, ())
    return trials


def _stressed(trial: Trial, models: Models, breaths: Sequence[Recording]) -> Iterator[Trial]:
    recording, rng = trial.recording, seeded(trial.recording, "trials")
    samples = recording.samples

    def under(condition: str, changed: np.ndarray) -> Trial:
        result = replace(analyze_samples(changed, models), segments=())
        return replace(trial, condition=condition, result=result, before=trial.result)

    if rng.random() < _STRESSED_SHARE:
        yield from (under(name, change(samples)) for name, change in DEVICE_CHANGES.items())
    caught = recording.abnormal and trial.result.verdict == ABNORMAL
    if caught and recording.source in (CIRCOR, BMD_HS) and rng.random() < 0.35:
        noises = {"white": rng.standard_normal(len(samples))}
        if breaths:
            noises["breath"] = excerpt(breaths, len(samples), rng)
        for name, noise in noises.items():
            yield from (under(f"{name} {snr} dB", mix(samples, noise, snr)) for snr in NOISE_SNRS_DB)
    if recording.abnormal is False and len(recording.phases) >= 16 and rng.random() < _STRESSED_SHARE:
        samples, phases = annotated_part(recording)
        for phase in (SYSTOLE, DIASTOLE):
            if murmur := make_murmur(samples, phases, phase, rng):
                truth = PHASE_NAMES[phase], 1000 * float(np.median(np.diff(murmur.intervals)))
                yield replace(under(ADDED, samples + murmur.sound), added=truth)
