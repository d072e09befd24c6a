"""Loaders for the public data sets, in their published layouts, as WAV or FLAC."""

import csv
import re
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np
import soundfile
from scipy.io import loadmat

from pcg_desktop.dsp.sampling import RATE, resample

CIRCOR, BMD_HS, YASEEN, NOISE = "circor", "bmd-hs", "yaseen", "noise"
SENSSMARTTECH, TEACHING = TEST_ONLY = "senssmarttech", "teaching"  # nothing is ever fitted on these
PHYSIONET = tuple(f"training-{letter}" for letter in "abcdef")
_CIRCOR_SITES = {"AV": "aortic", "PV": "pulmonic", "TV": "tricuspid", "MV": "mitral"}
_BMD_SITES = {"Aor": "aortic", "Pul": "pulmonic", "Tri": "tricuspid", "Mit": "mitral"}
_PHYSIONET_PHASES = {"S1": 0, "systole": 1, "S2": 2, "diastole": 3}
_UNANNOTATED = -1  # in place of a phase
_YASEEN_CLIPS_A_SUBJECT = 20


class DataError(Exception):
    """The data folder lacks something that the work needs."""


@dataclass(frozen=True)
class LabelledRecording:
    """One recording of a public set. `facts` holds whatever else its set says of it."""

    path: Path
    source: str
    subject: str
    abnormal: bool | None  # None where the labels do not speak for this recording
    site: str | None = None
    good_quality: bool = True
    annotation: Path | None = None
    facts: Mapping[str, str] = field(default_factory=dict, compare=False)

    @property
    def samples(self) -> np.ndarray:
        """Mono at RATE. They are read once, and cannot be changed."""
        return _read(self.path)

    @property
    def phases(self) -> np.ndarray:
        """The annotated stretches in time order: rows of (start s, end s, phase 0 to 3)."""
        return _read_phases(self.annotation, self.path)

    def fold(self, folds: int) -> int:
        """Which of so many folds its subject is in. It is the same in every run."""
        return zlib.crc32(self.subject.encode()) % folds


def seeded(recording: LabelledRecording, purpose: str) -> np.random.Generator:
    """Random numbers that do not depend on the order in which recordings are worked through."""
    return np.random.default_rng(zlib.crc32(f"{purpose} {recording.source} {recording.path.stem}".encode()))


def holds_public_sets(data: Path) -> bool:
    """Whether `data` is a folder of the public sets, and not of a user's own recordings."""
    return any((data / folder).is_dir() for folder in (CIRCOR, "physionet2016", BMD_HS, YASEEN))


def load_all(data: Path) -> list[LabelledRecording]:
    """Every recording of every known set below `data`."""
    physionet = list(_physionet(data / "physionet2016"))
    return [
        *_circor(data / CIRCOR),
        *physionet,
        *_bmd_hs(data / BMD_HS),
        *_yaseen(data / YASEEN),
        *_noise(data / NOISE, {each.path.stem: each.subject for each in physionet}),
        *_senssmarttech(data / SENSSMARTTECH),
        *_teaching(data / TEACHING),
    ]


def circor_description(recording: LabelledRecording) -> dict[str, str]:
    """The annotators' words for a systolic murmur that is heard in this recording, in our vocabulary."""
    facts = recording.facts
    if not recording.abnormal or facts.get("Systolic murmur timing", "nan") == "nan":
        return {}
    return {
        "timing": facts["Systolic murmur timing"].removesuffix("systolic").strip("-").lower(),
        "shape": facts["Systolic murmur shape"].lower(),
        "pitch": facts["Systolic murmur pitch"].lower(),
        "loudness": {"I/VI": "soft", "II/VI": "moderate"}.get(facts["Systolic murmur grading"], "loud"),
    }


def lesions(recording: LabelledRecording) -> set[str]:
    """The valve lesions, such as "AS". The murmur of a prolapsing mitral valve is that of its regurgitation."""
    valves = recording.facts.get("valves", "").replace("MVP", "MR")
    return set(valves.split("+")) - {""}


def main_lesions(recording: LabelledRecording) -> set[str]:
    """BMD-HS lists mild lesions too. These are the ones that it calls severe."""
    return set(recording.facts.get("main lesions", "").split("+")) - {""}


@cache
def _read(path: Path) -> np.ndarray:
    samples, rate = soundfile.read(path, dtype="float32", always_2d=True)
    mono = resample(samples.mean(axis=1), rate)
    mono.flags.writeable = False
    return mono


@cache
def _read_phases(annotation: Path | None, audio: Path) -> np.ndarray:
    if annotation is None:
        rows = []
    elif annotation.suffix == ".tsv":
        rows = _circor_phases(annotation)
    else:
        rows = _physionet_phases(annotation, len(_read(audio)) / RATE)
    annotated = [(start, end, phase) for start, end, phase in rows if phase >= 0 and end > start]
    return np.array(sorted(annotated)).reshape(-1, 3)


def _circor_phases(annotation: Path) -> list[tuple[float, float, int]]:
    """CirCor counts the phases from 1, and gives 0 to what is not annotated."""
    rows = []
    for line in annotation.read_text().splitlines():
        cells = line.split()
        if len(cells) == 3:
            start_s, end_s, number = map(float, cells)
            rows.append((start_s, end_s, int(number) - 1))
    return rows


def _physionet_phases(annotation: Path, duration_s: float) -> list[tuple[float, float, int]]:
    """PhysioNet marks the sample, counted from 1, at which each phase starts. Noise lies between "(N" and "N)"."""
    marks = loadmat(annotation, simplify_cells=True)["state_ans"]
    edges_s = [(float(start) - 1) / RATE for start, _ in marks] + [duration_s]
    rows = []
    is_noisy = False
    for (_, name), (start_s, end_s) in zip(marks, pairwise(edges_s), strict=True):
        if name == "(N":
            is_noisy = True
        elif name == "N)":
            is_noisy = False
        if not is_noisy:
            rows.append((start_s, end_s, _PHYSIONET_PHASES.get(str(name), _UNANNOTATED)))
    return rows


def _audio_files(folder: Path) -> dict[str, Path]:
    return {path.stem: path for path in sorted(folder.glob("*")) if path.suffix.lower() in (".wav", ".flac")}


def _table(path: Path) -> list[dict[str, str]]:
    if not path.is_file():
        return []
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        return [_tidied(row) for row in csv.DictReader(file)]


def _tidied(row: dict[str, str]) -> dict[str, str]:
    """Without the cells that have no heading, and with those that a short row lacks left empty."""
    return {heading: (cell or "").strip() for heading, cell in row.items() if heading}


def _if_present(path: Path) -> Path | None:
    if path.is_file():
        return path
    return None


def _circor(folder: Path) -> Iterator[LabelledRecording]:
    patients = {row["Patient ID"]: row for row in _table(folder / "training_data.csv")}
    for name, path in _audio_files(folder / "training_data").items():
        patient, _, place = name.partition("_")
        if patient not in patients:
            continue
        row = patients[patient]
        place = place.partition("_")[0]  # a second take of a site is numbered
        child = patient
        linked = row["Additional ID"].removesuffix(".0")
        if linked.isdigit():  # the same child, in the other campaign
            child = min(patient, linked)
        yield LabelledRecording(
            path,
            CIRCOR,
            f"circor/{child}",
            abnormal=_circor_murmur_at(place, row),
            site=_CIRCOR_SITES.get(place),
            good_quality=row["Murmur"] != "Unknown",
            annotation=_if_present(path.with_suffix(".tsv")),
            facts={**row, "loudest site": _CIRCOR_SITES.get(row["Most audible location"], "")},
        )


def _circor_murmur_at(place: str, row: dict[str, str]) -> bool | None:
    """None if the annotators could not tell, or heard the child's murmur only elsewhere."""
    if place in row["Murmur locations"].split("+"):
        return True
    if row["Murmur"] == "Absent":
        return False
    return None


def _physionet(folder: Path) -> Iterator[LabelledRecording]:
    notes = folder / "annotations"
    appendix = {row["Challenge record name"]: row for row in _table(notes / "Online_Appendix_training_set.csv")}
    for source in PHYSIONET:
        tables = (
            folder / source / "REFERENCE-SQI.csv",
            notes / "updated" / source / "REFERENCE_withSQI.csv",
            folder / source / "REFERENCE.csv",
        )
        reference = next(filter(Path.is_file, tables), None)
        if reference is None:
            continue
        files = _audio_files(folder / source)
        for name, label, *quality in filter(None, csv.reader(reference.read_text().splitlines())):
            if name in files:
                row = appendix.get(name, {})
                states = notes / "hand_corrected" / f"{source}_StateAns" / f"{name}_StateAns.mat"
                yield LabelledRecording(
                    files[name],
                    source,
                    f"{source}/{_physionet_subject(source, row) or name}",
                    abnormal=label.strip() == "1",
                    good_quality=quality[:1] != ["0"],
                    annotation=_if_present(states),
                    facts={"Diagnosis": row.get("Diagnosis", "")},
                )


def _physionet_subject(source: str, row: dict[str, str]) -> str:
    original = row.get("Original record name", "")
    if source == "training-a":
        return original.partition("S")[0]
    if source == "training-b":
        return row.get("Subject ID", "")
    if source == "training-e" and row.get("# Raw record"):
        return f"{row['Diagnosis']}{row['# Raw record']}"
    patient = re.match(r"C0*\d+", original)
    if source == "training-d" and patient:  # presumed, as in training-a
        return patient.group().replace("C0", "C")
    return original


def _bmd_hs(folder: Path) -> Iterator[LabelledRecording]:
    patients = {row["patient_id"].rpartition("_")[2]: row for row in _table(folder / "train.csv")}
    details = {row["patient_id"].rpartition("_")[2]: row for row in _table(folder / "patients.csv")}
    # By the number in the name, because one published file is not under its listed name.
    for name, path in _audio_files(folder / "train").items():
        parts = name.split("_")
        if len(parts) < 4 or parts[1] not in patients:
            continue
        _, number, posture, place, *_ = parts
        row, detail = patients[number], details.get(number, {})
        valves = "+".join(valve for valve in ("AS", "AR", "MR", "MS") if row[valve] == "1")
        facts = {
            "valves": valves,
            "posture": posture,
            "years": detail.get("Age", ""),
            "main lesions": detail.get("main_lesions", valves),
        }
        yield LabelledRecording(
            path, BMD_HS, f"bmd-hs/{number}", abnormal=row["N"] != "1", site=_BMD_SITES.get(place), facts=facts
        )


def _yaseen(folder: Path) -> Iterator[LabelledRecording]:
    for label in ("AS", "MR", "MS", "MVP", "N"):
        for index, path in enumerate(_audio_files(folder / label).values()):
            # There are no subject IDs, and neighbouring clips come from one recording.
            subject = f"yaseen/{label}{index // _YASEEN_CLIPS_A_SUBJECT}"
            yield LabelledRecording(
                path, YASEEN, subject, abnormal=label != "N", facts={"valves": label.replace("N", "")}
            )


def _noise(folder: Path, subjects: Mapping[str, str]) -> Iterator[LabelledRecording]:
    """An ECG is named after the recording that it was taken with, and belongs to that one's subject."""
    for kind in ("ambient", "speech", "lung", "ecg"):
        for name, path in _audio_files(folder / kind).items():
            origin = re.sub(r"-[A-Z]$", "", name)  # ESC-10 cuts clips A, B, … from one recording
            subject = subjects.get(name, f"noise/{origin}")
            yield LabelledRecording(path, NOISE, subject, abnormal=None, good_quality=False, facts={"kind": kind})


def _senssmarttech(folder: Path) -> Iterator[LabelledRecording]:
    for row in _table(folder / "labels.csv"):
        subject = f"senssmarttech/{row['person']}"
        yield LabelledRecording(folder / row["file"], SENSSMARTTECH, subject, abnormal=False, site="mitral", facts=row)


def _teaching(folder: Path) -> Iterator[LabelledRecording]:
    for row in _table(folder / "labels.csv"):
        yield LabelledRecording(folder / row["file"], TEACHING, f"teaching/{row['file']}", abnormal=None, facts=row)
