"""Analyses of recordings by models that were fitted without them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from pcg_desktop.analysis.beats.frontend import prepare
from pcg_desktop.analysis.beats.segmenter import DIASTOLE, SYSTOLE
from pcg_desktop.analysis.findings.coarse_sound import with_file_findings
from pcg_desktop.analysis.findings.murmur import find_murmurs
from pcg_desktop.analysis.heart_rate import at_age
from pcg_desktop.analysis.live.stop_rule import CHECKS_S
from pcg_desktop.analysis.models.default_model import Models
from pcg_desktop.analysis.pipeline import analyze_samples
from pcg_desktop.analysis.result import ABNORMAL, PHASE_NAMES, S3, Analysis, Murmur
from pcg_desktop.audio.files.read_write import as_audio
from pcg_desktop.dsp.sampling import RATE
from pcg_desktop.methods.protocol import excerpt_of
from pcg_desktop.methods.renyi import locate_murmurs
from pcg_desktop.synthesis.interference import after_losses
from pcg_desktop.synthesis.recorders import excerpt, mix
from pcg_desktop.training.data.datasets import BMD_HS, CIRCOR, NOISE, TEST_ONLY, YASEEN, LabelledRecording, seeded
from pcg_desktop.training.data.examples import ORIGINAL, annotated_part, random_cut
from pcg_desktop.training.data.folds import Fold
from pcg_desktop.training.data.retimed_hearts import KnownRhythm

from .added_murmurs import make_murmur
from .device_changes import DEVICE_CHANGES, NOISE_SNRS_DB

ADDED, CUT = "added murmur", "cut"
ADDED_BY_RME = "added murmur, located by the RME"
WITH_AGE, SHIFTED, SEAMS, BREATHING = "with the age", "shifted", "seams", "under breath sound"
_SHIFTS_MS, _BREATHING_SNR_DB = (3, 7, 13), 3
_CIRCOR_AGES = {"Neonate": 0.05, "Infant": 0.5, "Child": 6, "Adolescent": 14}  # it gives only the group
_STRESSED_SHARE = 0.1  # of recordings get each device change, and of normals an added murmur
_CUT_S = 3
BRIEF_S = 8


@dataclass(frozen=True)
class Trial:
    recording: LabelledRecording
    result: Analysis
    new_subject: bool  # this is the recording's turn in the cross-validation by subject
    new_source: bool  # nothing from its stethoscope was fitted on
    condition: str = ORIGINAL
    before: Analysis | None = None  # the result without the condition
    added: tuple[str, float] | None = None  # an added murmur's phase and duration in ms
    rhythm: KnownRhythm | None = None  # that it was re-timed to
    beginnings: tuple[
        Analysis, ...
    ] = ()  # in an exam: of its first BRIEF_S seconds, and at each of the stop rule's checks


def analysed(samples: np.ndarray, models: Models, site: str | None = None, age_years: float | None = None) -> Analysis:
    """With every guard that a user's file meets."""
    audio = as_audio(samples, RATE)
    return with_file_findings(audio, analyze_samples(audio.samples, models, site, (), age_years))


def without_times(result: Analysis) -> Analysis:
    """They take most of a trial's memory."""
    return replace(result, segments=result.segments[:1], beat_intervals=())


def trials_of(recordings: Sequence[LabelledRecording], models: Models, fold: Fold | None = None) -> list[Trial]:
    """Without a `fold`, every recording counts as new to the models."""
    breaths = [each.samples for each in recordings if each.facts.get("kind") == "lung"]
    trials = []
    with threadpool_limits(1):
        for recording in tqdm(recordings, desc="Trials", leave=False):
            is_new = (fold.has_subject(recording), recording.source in fold.sources) if fold else (True, True)
            trial = Trial(recording, analysed(recording.samples, models, recording.site), *is_new)
            trials.append(trial)
            if trial.new_subject and recording.source in (CIRCOR, BMD_HS):
                trials.append(_with_age(trial, models))
            if trial.new_subject and recording.source not in (NOISE, YASEEN, *TEST_ONLY) and recording.good_quality:
                trials += _stressed(trial, models, breaths)
    return trials


def _with_age(trial: Trial, models: Models) -> Trial:
    """As in an exam, where the age is known."""
    recording, samples, facts = trial.recording, trial.recording.samples, trial.recording.facts
    age_years = float(facts["years"]) if facts.get("years") else _CIRCOR_AGES.get(facts.get("Age", ""))
    has_s3 = any(each.kind == S3 for each in trial.result.extra_sounds)
    result = analysed(samples, models, recording.site, age_years) if has_s3 else trial.result
    ends = [seconds * RATE for seconds in (BRIEF_S, *CHECKS_S) if seconds * RATE < len(samples)]
    beginnings = (analysed(samples[:end], models, recording.site, age_years) for end in ends)
    beginnings = (replace(each, segments=each.segments[:1]) for each in beginnings)
    return replace(trial, condition=WITH_AGE, result=at_age(result, age_years), beginnings=tuple(beginnings))


def _stressed(trial: Trial, models: Models, breaths: Sequence[np.ndarray]) -> Iterator[Trial]:
    recording, rng = trial.recording, seeded(trial.recording, "trials")
    samples = recording.samples

    def under(condition: str, changed: np.ndarray) -> Trial:
        result = without_times(analysed(changed, models))
        return replace(trial, condition=condition, result=result, before=trial.result)

    if rng.random() < _STRESSED_SHARE:
        yield from (under(name, change(samples)) for name, change in DEVICE_CHANGES.items())
    caught = recording.abnormal and trial.result.verdict == ABNORMAL
    if rng.random() < 0.35 and caught and recording.source in (CIRCOR, BMD_HS):
        noises = {"white": rng.standard_normal(len(samples))}
        if breaths:
            noises["breath"] = excerpt(breaths, len(samples), rng)
        for name, noise in noises.items():
            yield from (under(f"{name} {snr} dB", mix(samples, noise, snr)) for snr in NOISE_SNRS_DB)
    if recording.abnormal is False and len(recording.phases) >= 16 and rng.random() < _STRESSED_SHARE:
        part, phases = annotated_part(recording)
        for phase in (SYSTOLE, DIASTOLE):
            if murmur := make_murmur(part, phases, phase, rng):
                truth = PHASE_NAMES[phase], 1000 * float(np.median(np.diff(murmur.intervals)))
                added = replace(under(ADDED, part + murmur.sound), added=truth)
                by_rme = replace(added.result, murmur=_located_by_rme(part + murmur.sound, models))
                yield from (added, replace(added, condition=ADDED_BY_RME, result=by_rme))
    if recording.source == CIRCOR:
        yield under(CUT, random_cut(samples, seeded(recording, CUT), _CUT_S))
    rng = seeded(recording, SHIFTED)
    if rng.random() < _STRESSED_SHARE:
        yield from (under(SHIFTED, samples[shift * RATE // 1000 :]) for shift in _SHIFTS_MS)
    if recording.abnormal is False and rng.random() < 2 * _STRESSED_SHARE:
        yield under(SEAMS, samples[after_losses(len(samples), rng)])
    if recording.source == CIRCOR and breaths and (recording.abnormal or rng.random() < 2 * _STRESSED_SHARE):
        yield under(BREATHING, mix(samples, excerpt(breaths, len(samples), rng), _BREATHING_SNR_DB))


def _located_by_rme(samples: np.ndarray, models: Models) -> Murmur:
    """As the `renyi` method locates it, whatever its classifier says."""
    segmented = models.segment(prepare(samples))
    if segmented is None:
        return Murmur()
    return Murmur(findings=find_murmurs(segmented, {}, locate_murmurs(excerpt_of(samples, segmented)), present=False))
