"""Restoring all that is intact in a backup, and naming what is damaged or in conflict."""

import hashlib
import io
import re
import sqlite3
import zipfile
import zlib
from dataclasses import dataclass, field, replace
from pathlib import Path

from pcg_desktop.common.durable import write_whole
from pcg_desktop.common.folders import make_private
from pcg_desktop.common.progress import Progress
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import RecordsError
from pcg_desktop.records.open_steps import open_steps
from pcg_desktop.records.patient_records import Store
from pcg_desktop.records.reader import Reader
from pcg_desktop.records.recovery import integrity_check
from pcg_desktop.records.store import sound_files
from pcg_desktop.records.store.database import transaction
from pcg_desktop.records.store.edits import Edit, apply_edit
from pcg_desktop.records.store.lock import locked
from pcg_desktop.records.store.rows import TABLES, RecordingRow, Rows, all_rows, insert, update

from . import care_report
from .backup_file import BackupFile, open_backup
from .identities import Identities, PossibleDuplicate, join_edits, keeper_updates
from .merging import Merge, merge

_MODEL_NAME = re.compile(r"models(/(?!\.+(/|$))[^/\\:\0]+)+")  # a backup is foreign input


@dataclass
class Restored:
    """What a restore added, by count, and what someone should know of, in sentences."""

    patients: int = 0
    exams: int = 0
    recordings: int = 0
    updated: int = 0
    sounds: int = 0  # of recordings that were listed, but whose sound was missing or damaged
    models: int = 0
    damaged: list[str] = field(default_factory=list)
    conflicts: list[str] = field(default_factory=list)
    left_deleted: list[str] = field(default_factory=list)
    alerts: list[str] = field(default_factory=list)  # what could leave a patient without the care that they need
    steps: list[str] = field(default_factory=list)  # the open steps that were added, changed or closed
    joined: list[str] = field(default_factory=list)  # the patients who were on both computers, under two ids
    questions: list[PossibleDuplicate] = field(default_factory=list)  # for someone to answer; none was merged

    @property
    def summary(self) -> str:
        """The counts, in one line."""
        counts = {
            tr("Patients added"): self.patients,
            tr("Patients merged"): len(self.joined),
            tr("Exams added"): self.exams,
            tr("Recordings added"): self.recordings,
            tr("Entries brought up to date"): self.updated,
            tr("Sounds repaired"): self.sounds,
            tr("Model files restored"): self.models,
        }
        sentences = [f"{what}: {count}." for what, count in counts.items() if count]
        return " ".join(sentences) or tr("Nothing was changed.")

    @property
    def sections(self) -> dict[str, list[str]]:
        """The sentences under their titles, the most pressing first. An empty section is left out."""
        sections = {
            tr("Needs your attention"): self.alerts,
            tr("Damaged"): self.damaged,
            tr("Open steps"): self.steps,
            tr("Deleted here since the backup, and not brought back"): self.left_deleted,
            tr("Different in the backup"): self.conflicts,
            tr("On both computers, and now one patient. Undo merge, on the patient’s page, parts them"): self.joined,
        }
        return {title: lines for title, lines in sections.items() if lines}


def restore(
    store: Store,
    path: Path,
    passphrase: str | None = None,
    with_deleted: bool = False,
    progress: Progress = lambda _: None,
) -> Restored:
    """Adds a backup to the records, and never deletes. `with_deleted` also brings back what was deleted here.

    The rows change in one transaction, after their sounds are on the disk. `progress` gets a share from 0 to 1.
    """
    with path.open("rb") as file:
        backup = open_backup(file, passphrase)
        report = Restored(damaged=list(backup.damage))
        with locked(store.folder):
            integrity_check.check(store.folder)
            steps_before = open_steps(store)
            with transaction(store.database) as db:
                ours = all_rows(db)
            plan = merge(ours, backup.rows, with_deleted, backup.trusted)
            try:
                _apply_plan(store, backup, ours, plan, report, progress)
            except OSError as error:
                cause = error.strerror or error
                raise RecordsError(tr("The restore stopped, and added nothing: {cause}.", cause=cause)) from error
        _count(plan, report)
        report.steps = care_report.changed_steps(steps_before, open_steps(store))
        report.alerts = [
            *care_report.unseen_findings(store, ours, backup.rows),
            *care_report.steps_left_deleted(store, ours, backup.rows, plan),
        ]
        try:
            _restore_models(store, backup, report)
        except OSError as error:
            report.damaged.append(tr("The models could not be restored: {cause}.", cause=error.strerror or error))
    return report


def _count(plan: Merge, report: Restored) -> None:
    added = plan.added
    joined_ids: set[str] = set()
    for join in plan.identities.joins.values():
        joined_ids |= {join.keeper_id, join.duplicate_id}
    report.patients = len(added.patients.keys() - joined_ids)
    report.exams = len(added.exams)
    report.recordings = len(added.recordings)
    analysed = {row.recording_id for row in added.analyses.values()}
    only_analysed_again = analysed - added.recordings.keys() - plan.updated.recordings.keys()
    report.updated += len(plan.updated) + len(only_analysed_again)
    report.conflicts = plan.conflicts
    report.left_deleted = plan.left_deleted
    report.questions = plan.identities.questions


def _apply_plan(
    store: Store, backup: BackupFile, ours: Rows, plan: Merge, report: Restored, progress: Progress
) -> None:
    new = plan.added.recordings
    all_recordings = ours.recordings | new
    in_the_backup = [row for row in all_recordings.values() if row.id in backup.rows.recordings]
    paths = [store.audio_path(row.audio) for row in new.values()]
    with sound_files.adding(store.folder, [path for path in paths if not path.exists()]):
        for done, row in enumerate(in_the_backup):
            progress(done / len(in_the_backup))
            is_new = row.id in new
            checksum = _restore_sound(store, backup, row, is_new, report)
            if is_new and checksum:
                new[row.id] = replace(row, sha256=checksum)
        with transaction(store.database, write=True) as db:
            _write_rows(db, plan)
            _merge_patients(store, db, plan.identities, report)


def _restore_sound(store: Store, backup: BackupFile, row: RecordingRow, is_new: bool, report: Restored) -> str:
    """Writes the backup's sound where it is better than ours. Returns its checksum, or nothing if it is damaged."""
    theirs = backup.rows.recordings[row.id]
    path = store.audio_path(row.audio)
    our_fault = sound_files.fault(store.folder, row)
    content = backup.read(f"audio/{theirs.audio}")
    if content is None:
        report.damaged.append(_damaged_sound_line(backup, theirs, our_fault))
        return ""

    checksum = hashlib.sha256(content).hexdigest()
    expected = row.sha256 or theirs.sha256  # the first releases stored none
    is_intact = expected in ("", checksum)
    # A damaged sound is better than none, but not better than another damaged one.
    if our_fault == sound_files.MISSING or (our_fault and is_intact):
        write_whole(path, content)
        if not is_new:
            report.sounds += 1
    if not is_intact:
        report.damaged.append(_damaged_sound_line(backup, theirs, our_fault))
        return ""
    return checksum


def _damaged_sound_line(backup: BackupFile, recording: RecordingRow, our_fault: str) -> str:
    outcome = tr("The result is kept; try another backup.") if our_fault else tr("The copy here is intact.")
    return f"{backup.rows.describe(recording)}: {tr('its sound is damaged or missing in the backup.')} {outcome}"


def _write_rows(db: sqlite3.Connection, plan: Merge) -> None:
    for table in TABLES:
        for row in plan.added.of(table).values():
            insert(db, row)
        for row in plan.updated.of(table).values():
            update(db, row)


def _merge_patients(store: Store, db: sqlite3.Connection, identities: Identities, report: Restored) -> None:
    reader = Reader(db, store.folder, verify=False)

    def apply(edits: list[Edit]) -> None:
        for edit in edits:
            apply_edit(db, edit, reader.stored_row(edit.thing), store.audio)

    for edit in keeper_updates(reader, identities):
        apply([edit])
        report.updated += 1
    for join in identities.joins.values():
        edits = join_edits(reader, join)
        if edits:
            apply(edits)
            report.joined.append(join.line)


def _restore_models(store: Store, backup: BackupFile, report: Restored) -> None:
    """Model files are fitted on each other's outputs, so two differing sets are never mixed."""
    models = {}
    for name in filter(_MODEL_NAME.fullmatch, backup.checksums):
        content = backup.read(name)
        if content is None:
            report.damaged.append(tr("The model file {name} is damaged in the backup.", name=name))
        else:
            models[name.removeprefix("models/")] = content
    folder = store.folder / "models"
    if any(_is_another_model(folder / name, content) for name, content in models.items()):
        folder /= f"from-backup-{zlib.crc32(b''.join(models.values())):08x}"
        report.conflicts.append(
            tr("Your own models differ from the backup’s, and stay in use. The backup’s are in {path}.", path=folder)
        )
    for name, content in models.items():
        path = folder / name
        if not path.exists() or path.read_bytes() != content:
            make_private(path.parent)
            write_whole(path, content)
            report.models += 1


def _is_another_model(path: Path, content: bytes) -> bool:
    """Whether the file is an intact model other than `content`. A damaged one may be replaced."""
    if not path.exists():
        return False
    mine = path.read_bytes()
    if mine == content:
        return False
    try:
        with zipfile.ZipFile(io.BytesIO(mine)) as arrays:
            return arrays.testzip() is None
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError, RuntimeError):
        return path.suffix != ".npz"
