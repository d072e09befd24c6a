"""Loaders for the public data sets, in their published layouts, as WAV or FLAC."""

import csv
import re
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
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


class DataError(Exception):
    """The data folder lacks something that the work needs."""


@dataclass(frozen=True)
class LabelledRecording:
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
        return _read(self.path)

    @property
    def phases(self) -> np.ndarray:
        """The annotated stretches in time order: rows of (start s, end s, phase 0 to 3)."""
        return _read_phases(self.annotation, self.path)

    def fold(self, folds: int) -> int:
        return zlib.crc32(self.subject.encode()) % folds


def seeded(recording: LabelledRecording, purpose: str) -> np.random.Generator:
    """Random numbers that do not depend on the order in which recordings are worked through."""
    return np.random.default_rng(zlib.crc32(f"{purpose} {recording.source} {recording.path.stem}".encode()))


def holds_public_sets(data: Path) -> bool:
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
    """The murmur of a prolapsing mitral valve is that of its regurgitation."""
    return set(recording.facts.get("valves", "").replace("MVP", "MR").split("+")) - {""}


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
    rows: list[tuple[float, float, int]] = []
    if annotation and annotation.suffix == ".tsv":
        cells = (line.split() for line in annotation.read_text().splitlines())
        rows = [(float(row[0]), float(row[1]), int(float(row[2])) - 1) for row in cells if len(row) == 3]
    elif annotation:
        marks = loadmat(annotation, simplify_cells=True)["state_ans"]
        starts = [(float(start) - 1) / RATE for start, _ in marks] + [len(_read(audio)) / RATE]
        noisy = False
        for (_, name), start, end in zip(marks, starts, starts[1:], strict=False):
            noisy = name == "(N" or (noisy and name != "N)")
            rows.append((start, end, -1 if noisy else _PHYSIONET_PHASES.get(str(name), -1)))
    return np.array(sorted(row for row in rows if row[2] >= 0 and row[1] > row[0])).reshape(-1, 3)


def _audio_files(folder: Path) -> dict[str, Path]:
    return {path.stem: path for path in sorted(folder.glob("*")) if path.suffix.lower() in (".wav", ".flac")}


def _table(path: Path) -> list[dict[str, str]]:
    if not path.is_file():
        return []
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        return [{key: (value or "").strip() for key, value in row.items() if key} for row in csv.DictReader(file)]


def _if_present(path: Path) -> Path | None:
    return path if path.is_file() else None


def _circor(folder: Path) -> Iterator[LabelledRecording]:
    patients = {row["Patient ID"]: row for row in _table(folder / "training_data.csv")}
    for name, path in _audio_files(folder / "training_data").items():
        patient, _, place = name.partition("_")
        if (row := patients.get(patient)) is None:
            continue
        place = place.partition("_")[0]
        linked = row["Additional ID"].removesuffix(".0")
        child = min(patient, linked) if linked.isdigit() else patient
        heard_here = place in row["Murmur locations"].split("+")
        yield LabelledRecording(
            path,
            CIRCOR,
            f"circor/{child}",
            abnormal=True if heard_here else False if row["Murmur"] == "Absent" else None,
            site=_CIRCOR_SITES.get(place),
            good_quality=row["Murmur"] != "Unknown",
            annotation=_if_present(path.with_suffix(".tsv")),
            facts={**row, "loudest site": _CIRCOR_SITES.get(row["Most audible location"], "")},
        )


def _physionet(folder: Path) -> Iterator[LabelledRecording]:
    notes = folder / "annotations"
    appendix = {row["Challenge record name"]: row for row in _table(notes / "Online_Appendix_training_set.csv")}
    for source in PHYSIONET:
        tables = (
            folder / source / "REFERENCE-SQI.csv",
            notes / "updated" / source / "REFERENCE_withSQI.csv",
            folder / source / "REFERENCE.csv",
        )
        if (reference := next(filter(Path.is_file, tables), None)) is None:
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
    if source == "training-d" and (patient := re.match(r"C0*\d+", original)):  # presumed, as in training-a
        return patient.group().replace("C0", "C")
    return original


def _bmd_hs(folder: Path) -> Iterator[LabelledRecording]:
    patients = {row["patient_id"].rpartition("_")[2]: row for row in _table(folder / "train.csv")}
    details = {row["patient_id"].rpartition("_")[2]: row for row in _table(folder / "patients.csv")}
    # By the number in the name, because one published file is not under its listed name.
    for name, path in _audio_files(folder / "train").items():
        parts = name.split("_")
        if len(parts) >= 4 and (row := patients.get(parts[1])):
            valves = "+".join(valve for valve in ("AS", "AR", "MR", "MS") if row[valve] == "1")
            site, detail = _BMD_SITES.get(parts[3]), details.get(parts[1], {})
            facts = {"valves": valves, "posture": parts[2], "years": detail.get("Age", "")}
            facts["main lesions"] = detail.get("main_lesions", valves)
            yield LabelledRecording(path, BMD_HS, f"bmd-hs/{parts[1]}", row["N"] != "1", site, facts=facts)


def _yaseen(folder: Path) -> Iterator[LabelledRecording]:
    for label in ("AS", "MR", "MS", "MVP", "N"):
        for index, path in enumerate(_audio_files(folder / label).values()):
            # There are no subject IDs, and neighbouring clips come from one recording.
            subject = f"yaseen/{label}{index // 20}"
            yield LabelledRecording(path, YASEEN, subject, label != "N", facts={"valves": label.replace("N", "")})


def _noise(folder: Path, subjects: Mapping[str, str]) -> Iterator[LabelledRecording]:
    """An ECG is named after the recording that it was taken with, and belongs to that one's subject."""
    for kind in ("ambient", "speech", "lung", "ecg"):
        for name, path in _audio_files(folder / kind).items():
            origin = re.sub(r"-[A-Z]$", "", name)  # ESC-10 cuts clips A, B, … from one recording
            subject = subjects.get(name, f"noise/{origin}")
            yield LabelledRecording(path, NOISE, subject, None, good_quality=False, facts={"kind": kind})


def _senssmarttech(folder: Path) -> Iterator[LabelledRecording]:
    for row in _table(folder / "labels.csv"):
        yield LabelledRecording(
            folder / row["file"], SENSSMARTTECH, f"senssmarttech/{row['person']}", False, "mitral", facts=row
        )


def _teaching(folder: Path) -> Iterator[LabelledRecording]:
    for row in _table(folder / "labels.csv"):
        yield LabelledRecording(folder / row["file"], TEACHING, f"teaching/{row['file']}", None, facts=row)
