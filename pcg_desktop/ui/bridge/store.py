"""Patients, exams, recordings and their analyses. The original audio lies beside the database, a file each."""

import json
import re
import sqlite3
from collections.abc import Sequence
from dataclasses import astuple, dataclass
from datetime import UTC, datetime
from pathlib import Path
from uuid import uuid4

from ...analysis.result import Analysis, analysis_from_dict
from ...durable import copy_whole
from ...language import tr
from ...records.database import transaction
from ...records.model import RecordsError
from .model import Patient, Take, Visit

MOST_HITS = 200
_LATEST = "(SELECT {} FROM analyses WHERE recording_id = r.id ORDER BY made DESC, rowid DESC LIMIT 1)"


@dataclass(frozen=True)
class Hit:
    take_id: str
    visit_id: str
    patient_id: str | None
    kept: str
    patient: str
    name: str
    site: str | None
    verdict: str | None
    conclusion: str


def new_id() -> str:
    """Random, so that records from two computers can be merged."""
    return uuid4().hex


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="microseconds")


class Store:
    def __init__(self, folder: Path) -> None:
        self.database, self.audio = folder / "records.sqlite3", folder / "audio"
        self.audio.mkdir(mode=0o700, parents=True, exist_ok=True)

    def save_patient(self, patient: Patient) -> None:
        self._write(
            "INSERT INTO patients (id, name, born, identifier) VALUES (?, ?, ?, ?) ON CONFLICT DO UPDATE "
            "SET name = excluded.name, born = excluded.born, identifier = excluded.identifier",
            *astuple(patient),
        )

    def patients(self, query: str = "") -> list[Patient]:
        where, words = _matching(query, "name", "born", "identifier")
        with transaction(self.database) as db:
            rows = db.execute(
                f"SELECT id, name, born, identifier FROM patients WHERE {where} ORDER BY name LIMIT {MOST_HITS}", words
            )
            return [Patient(*row) for row in rows]

    def start_visit(self, patient_id: str | None = None) -> str:
        visit_id = new_id()
        self._write("INSERT INTO exams (id, patient_id, started) VALUES (?, ?, ?)", visit_id, patient_id, now())
        return visit_id

    def set_patient(self, visit_id: str, patient_id: str | None) -> None:
        self._write("UPDATE exams SET patient_id = ? WHERE id = ?", patient_id, visit_id)

    def set_notes(self, visit_id: str, notes: str, conclusion: str) -> None:
        self._write("UPDATE exams SET notes = ?, conclusion = ? WHERE id = ?", notes, conclusion, visit_id)

    def set_site(self, take_id: str, site: str | None) -> None:
        self._write("UPDATE recordings SET site = ?, discarded = 0 WHERE id = ?", site, take_id)

    def keep(self, take: Take, retake: bool = False) -> Take:
        """Copies the audio in. Safe to repeat with the same `id`; without its visit, it gets a new one."""
        take_id, visit_id = take.id or new_id(), take.visit_id or new_id()
        audio = take_id + re.sub(r"[^.a-z0-9]", "", take.path.suffix.lower())[:6].rstrip(".")
        copy_whole(take.path.open("rb"), self.audio / audio)
        name = take.name.encode(errors="replace").decode()
        with transaction(self.database, write=True) as db:
            if not db.execute("SELECT 1 FROM recordings WHERE id = ?", (take_id,)).fetchone():
                db.execute("INSERT OR IGNORE INTO exams (id, started) VALUES (?, ?)", (visit_id, now()))
                if retake:
                    db.execute(
                        "UPDATE recordings SET discarded = 1 WHERE exam_id = ? AND site = ?", (visit_id, take.site)
                    )
                row = (take_id, visit_id, name, take.site, now(), audio)
                db.execute("INSERT INTO recordings (id, exam_id, name, site, kept, audio) VALUES (?,?,?,?,?,?)", row)
                if take.analysis:
                    _insert_analysis(db, take_id, take.analysis)
        return self.take(take_id)

    def add_analysis(self, take_id: str, analysis: Analysis) -> None:
        """Analyses are only ever added, so earlier results and corrections stay on record."""
        with transaction(self.database, write=True) as db:
            _insert_analysis(db, take_id, analysis)

    def history(self, take_id: str) -> list[tuple[str, Analysis]]:
        """Every analysis with its time, oldest first."""
        with transaction(self.database) as db:
            rows = db.execute("SELECT * FROM analyses WHERE recording_id = ? ORDER BY made, rowid", (take_id,))
            return [(row["made"], analysis_from_dict(json.loads(row["result"]))) for row in rows]

    def take(self, take_id: str) -> Take:
        with transaction(self.database) as db:
            takes = self._takes(db, "id", take_id)
        if not takes:
            raise RecordsError(tr("That recording is no longer in the records."))
        return takes[0]

    def visit(self, visit_id: str) -> Visit:
        with transaction(self.database) as db:
            exam = db.execute("SELECT * FROM exams WHERE id = ?", (visit_id,)).fetchone()
            if not exam:
                raise RecordsError(tr("That exam is no longer in the records."))
            patient = db.execute(
                "SELECT id, name, born, identifier FROM patients WHERE id = ?", (exam["patient_id"],)
            ).fetchone()
            takes = self._takes(db, "exam_id", visit_id)
        return Visit(visit_id, exam["started"], patient and Patient(*patient), exam["notes"], exam["conclusion"], takes)

    def search(self, query: str = "") -> list[Hit]:
        """The newest recordings in which every word of `query` occurs."""
        where, words = _matching(query, "p.name", "p.born", "p.identifier", "r.name", "r.site", "e.notes")
        with transaction(self.database) as db:
            rows = db.execute(
                f"""SELECT r.id, e.id, p.id, r.kept, ifnull(p.name, ''), r.name, r.site, {_LATEST.format("verdict")},
                    e.conclusion
                FROM recordings r CROSS JOIN exams e ON e.id = r.exam_id LEFT JOIN patients p ON p.id = e.patient_id
                WHERE {where} ORDER BY r.kept DESC LIMIT {MOST_HITS}""",
                words,
            )
            return [Hit(*row) for row in rows]

    def confirmed(self) -> list[tuple[Path, str, bool]]:
        """Audio, patient and abnormality of the recordings whose exam has a clinician's definite conclusion.

        An exam without a patient counts as a patient of its own.
        """
        with transaction(self.database) as db:
            rows = db.execute(
                """SELECT audio, ifnull(patient_id, e.id), conclusion FROM recordings JOIN exams e ON e.id = exam_id
                WHERE conclusion IN ('normal', 'abnormal') AND NOT discarded ORDER BY kept"""
            )
            return [(self.audio_path(audio), patient, conclusion == "abnormal") for audio, patient, conclusion in rows]

    def delete_takes(self, take_ids: Sequence[str]) -> None:
        """An exam goes with its last recording."""
        with transaction(self.database, write=True) as db:
            delete = "DELETE FROM recordings WHERE id = ? RETURNING exam_id, audio"
            rows = [row for take_id in take_ids for row in db.execute(delete, (take_id,))]
            for exam_id, _ in rows:
                if not db.execute("SELECT 1 FROM recordings WHERE exam_id = ?", (exam_id,)).fetchone():
                    db.execute("DELETE FROM exams WHERE id = ?", (exam_id,))
        self._delete_audio(rows)

    def delete_patient(self, patient_id: str) -> None:
        with transaction(self.database, write=True) as db:
            theirs = "SELECT audio FROM recordings JOIN exams ON exams.id = exam_id WHERE patient_id = ?"
            rows = db.execute(theirs, (patient_id,)).fetchall()
            db.execute("DELETE FROM patients WHERE id = ?", (patient_id,))
        self._delete_audio(rows)

    def audio_path(self, name: str) -> Path:
        """A restored database is foreign input, and must not point outside the audio folder."""
        if not re.fullmatch(r"[0-9a-f]{32}(\.[a-z0-9]+)?", name):
            raise RecordsError(tr("The records name an audio file that is not theirs."))
        return self.audio / name

    def _delete_audio(self, rows: list[sqlite3.Row]) -> None:
        for row in rows:
            self.audio_path(row["audio"]).unlink(missing_ok=True)

    def _write(self, statement: str, *values: object) -> None:
        with transaction(self.database, write=True) as db:
            if not db.execute(statement, values).rowcount:
                raise RecordsError(tr("That record no longer exists, so the change was not saved."))

    def _takes(self, db: sqlite3.Connection, column: str, value: str) -> tuple[Take, ...]:
        query = f"SELECT *, {_LATEST.format('result')} AS result FROM recordings r WHERE {column} = ? ORDER BY kept"
        return tuple(
            Take(
                self.audio_path(row["audio"]),
                row["name"],
                row["site"],
                row["id"],
                row["exam_id"],
                bool(row["discarded"]),
                row["result"] and analysis_from_dict(json.loads(row["result"])),
            )
            for row in db.execute(query, (value,))
        )


def _insert_analysis(db: sqlite3.Connection, take_id: str, analysis: Analysis) -> None:
    result = json.dumps(analysis.to_dict() | {"file": None}, separators=(",", ":"))
    row = (new_id(), take_id, now(), analysis.model, analysis.verdict, result)
    db.execute("INSERT INTO analyses VALUES (?, ?, ?, ?, ?, ?)", row)


def _matching(query: str, *columns: str) -> tuple[str, list[str]]:
    """An SQL condition and its values. SQLite's own LIKE folds case in ASCII only."""
    words = query.casefold().split()
    text = " || ' ' || ".join(f"ifnull({column}, '')" for column in columns)
    return " AND ".join([f"instr(casefold({text}), ?)"] * len(words)) or "1", words
