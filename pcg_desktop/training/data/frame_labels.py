"""What the network should say about a recording or a composition, and about each 10 ms frame of it."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from pcg_desktop.analysis.beats.network import BLOW, CONTINUOUS, MURMUR_KINDS, RUB, RUMBLE
from pcg_desktop.analysis.beats.segmenter import DIASTOLE, SYSTOLE
from pcg_desktop.analysis.result import CLICK, EXTRA_KINDS, S3, SNAP, SPLIT_S2
from pcg_desktop.dsp.bands import BAND_RATE
from pcg_desktop.dsp.sampling import RATE
from pcg_desktop.synthesis.compose import Composition
from pcg_desktop.synthesis.murmurs import ANY_DIASTOLIC
from pcg_desktop.synthesis.rhythm import frame_phases

from .datasets import CIRCOR, LabelledRecording, circor_description, lesions, main_lesions

PHASE, KIND, NO_HEART_LABEL, HEARD = range(4)  # columns; a murmur is HEARD, and is of a KIND
SOUNDS = slice(4, 4 + len(EXTRA_KINDS))
COLUMNS = SOUNDS.stop
UNKNOWN, PROBABLY_NOT, PERHAPS = -1, -2, -3
_DIASTOLIC, _IN_BOTH_PHASES = {BLOW, RUMBLE, ANY_DIASTOLIC}, {CONTINUOUS, RUB}
_FAINT_DB, _PLAIN_DB = 2, 3  # over the quiet frames, in the best three bands
_FEWEST_QUIET = 60  # frames; a continuous murmur leaves none
_HOP = RATE // BAND_RATE
# CirCor names a murmur's timing, not its edges: shares of systole that are surely in it, and surely past it.
_SURE_PARTS = {"holo": (0, 1, 1), "early": (0, 0.45, 0.8), "mid": (0.25, 0.65, 0.9), "late": (0.6, 1, 1)}


@dataclass(frozen=True)
class Span:
    """A murmur in every beat: shares of its phase that surely hold it, and from which on it is surely over."""

    phase: int
    start: float
    end: float
    past: float = 1.0
    kind: str | None = None


@dataclass(frozen=True)
class Annotated:
    """A recording with the phases and murmurs that its annotators give. It may have no phases."""

    recording: LabelledRecording
    phases: np.ndarray
    murmurs: tuple[Span, ...] = ()
    quiet: tuple[int, ...] = ()  # phases that surely hold no murmur


def as_published(recording: LabelledRecording) -> Annotated:
    """With what its data set says of its murmurs, and no more."""
    if recording.abnormal is False:
        return Annotated(recording, recording.phases, quiet=(0, 1, 2, 3))
    if recording.abnormal and recording.source == "training-c":
        kind = {"AS": "mid", "MR": "holo"}.get(recording.facts["Diagnosis"])
        return Annotated(recording, recording.phases, (Span(SYSTOLE, 0.25, 0.75, kind=kind),))
    words = circor_description(recording)
    if not words:
        return Annotated(recording, recording.phases)
    # A long diamond is holosystolic to CirCor's annotators, and an ejection murmur to most clinicians.
    is_ambiguous = (words["timing"], words["shape"]) == ("holo", "diamond")
    murmur = Span(SYSTOLE, *_SURE_PARTS[words["timing"]], kind=None if is_ambiguous else words["timing"])
    if recording.facts["Diastolic murmur timing"] != "nan":
        return Annotated(recording, recording.phases, (murmur,))
    return Annotated(recording, recording.phases, (murmur,), quiet=(DIASTOLE,))


def murmurs_expected(real: Annotated) -> list[int]:
    """Whether the recording holds a murmur in systole and in diastole: 1, 0, PERHAPS or UNKNOWN."""
    found = lesions(real.recording)
    if found:
        # The lesion is the patient's, and need not be audible here. A leaking aortic valve gives a flow murmur too.
        main = main_lesions(real.recording) or found
        systole = PERHAPS if main & {"AS", "MR"} else UNKNOWN
        diastole = PERHAPS if main & {"AR", "MS"} else UNKNOWN
        return [systole, diastole if found & {"AR", "MS"} else 0]
    expected = dict.fromkeys((SYSTOLE, DIASTOLE), UNKNOWN)
    expected |= {phase: 0 for phase in expected if phase in real.quiet}
    expected |= {span.phase: 1 for span in real.murmurs}
    return list(expected.values())


def answers_for(kinds: Iterable[str]) -> list[int]:
    """Whether composed murmurs of these kinds lie in systole, and in diastole."""
    in_systole = set(kinds) - _DIASTOLIC
    in_diastole = set(kinds) & (_DIASTOLIC | _IN_BOTH_PHASES)
    return [int(bool(in_systole)), int(bool(in_diastole))]


def composed_murmurs(heart: Composition, labels: np.ndarray) -> list[int]:
    """The answers for murmurs that were composed into a healthy heart. One that is lost in the noise is UNKNOWN."""
    expected = []
    for phase, answer in zip((SYSTOLE, DIASTOLE), answers_for(heart.murmurs), strict=True):
        is_lost = answer == 1 and not labels[labels[:, PHASE] == phase, HEARD].any()
        expected.append(UNKNOWN if is_lost else answer)
    return expected


def non_heart_labels(frames: int) -> np.ndarray:
    """For so many frames without a heart: no phase and no finding."""
    labels = np.zeros((frames, COLUMNS), np.int8)
    labels[:, :HEARD] = UNKNOWN, UNKNOWN, 1
    return labels


def composed_labels(heart: Composition, real: Annotated | None) -> np.ndarray:
    """`real` is the recording that was composed onto, if any; `heart.phases` are its phases within the excerpt."""
    frames = len(heart.samples) // _HOP
    labels = np.zeros((frames, COLUMNS), np.int8)
    labels[:, PHASE], labels[:, KIND] = frame_phases(heart.phases, frames, BAND_RATE), UNKNOWN
    if real:
        _label_real(labels, real, heart.phases)
    for kind, heard in heart.murmurs.items():
        here = heard[_HOP // 2 :: _HOP][:frames]
        labels[here, HEARD] = 1
        labels[here, KIND] = MURMUR_KINDS.index(kind) if kind in MURMUR_KINDS else UNKNOWN
    for kind, times in heart.extras.items():
        near = (np.round(times * BAND_RATE).astype(int)[:, None] + np.arange(-3, 3)).ravel()
        labels[near[(near >= 0) & (near < frames)], SOUNDS.start + EXTRA_KINDS.index(kind)] = 1
    return labels


def unlabel_inaudible(labels: np.ndarray, levels: np.ndarray, is_composed: bool) -> None:
    """Removes the labels of findings that the recorder or noise has hidden, which would teach the network to guess."""
    between = np.isin(labels[:, PHASE], (SYSTOLE, DIASTOLE)) & (labels[:, NO_HEART_LABEL] == 0)
    quiet = between & (labels[:, HEARD:] != 1).all(axis=1)
    if quiet.sum() < _FEWEST_QUIET:
        return
    background = levels[quiet].mean(axis=0)

    def unlabel(column: int, frames: np.ndarray, judged: np.ndarray) -> None:
        if not judged.any():
            return
        rise_db = np.convolve(levels[judged].mean(axis=0) - background, np.ones(3) / 3, "valid").max()
        if rise_db >= (_PLAIN_DB if is_composed else _FAINT_DB):
            return
        is_surely_gone = is_composed and rise_db < _FAINT_DB
        labels[frames, column] = 0 if is_surely_gone else UNKNOWN
        labels[frames & (labels[:, HEARD] != 1), KIND] = UNKNOWN

    murmurs = [(labels[:, HEARD] == 1) & (labels[:, KIND] == kind) for kind in np.unique(labels[:, KIND])]
    for frames in murmurs:
        unlabel(HEARD, frames, frames & between)
    for column in range(SOUNDS.start, SOUNDS.stop):
        frames = labels[:, column] == 1
        unlabel(column, frames, frames)


def _label_real(labels: np.ndarray, real: Annotated, phases: np.ndarray) -> None:
    phase = labels[:, PHASE]
    # Annotators leave out what they cannot follow. A set without annotations holds hearts throughout.
    if len(real.phases):
        labels[phase < 0, NO_HEART_LABEL] = UNKNOWN
    is_healthy = real.recording.abnormal is False
    labels[:, HEARD] = np.where(is_healthy | np.isin(phase, real.quiet), 0, UNKNOWN)
    for span in real.murmurs:
        for start, end, _ in phases[phases[:, 2] == span.phase]:
            edges = start + np.array([span.start, span.end, span.past, 1]) * (end - start)
            first, last, past, over = np.round(edges * BAND_RATE).astype(int).clip(0)
            labels[first:last, HEARD], labels[past:over, HEARD] = 1, 0
            labels[first:last, KIND] = MURMUR_KINDS.index(span.kind) if span.kind else UNKNOWN
    labels[:, SOUNDS] = _extra_sounds_expected(real.recording)


def _extra_sounds_expected(recording: LabelledRecording) -> list[int]:
    """Labels for the extra sounds, which no set gives. Healthy people can have a split S2 and, when young, an S3."""
    surely_none = recording.abnormal is False or recording.source == CIRCOR
    expected = dict.fromkeys(EXTRA_KINDS, 0 if surely_none else PROBABLY_NOT)
    expected |= {S3: PROBABLY_NOT, SPLIT_S2: PROBABLY_NOT}
    if "MS" in lesions(recording):
        expected |= dict.fromkeys((SNAP, SPLIT_S2), UNKNOWN)  # an early snap sounds like a split
    if "MVP" in (recording.facts.get("Diagnosis"), recording.facts.get("valves")):
        expected[CLICK] = UNKNOWN
    return list(expected.values())
