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
from pcg_desktop.records.store.conversion import row_of
from pcg_desktop.records.store.database import transaction
from pcg_desktop.records.store.edits import Edit, apply_edit
from pcg_desktop.records.store.lock import locked
from pcg_desktop.records.store.rows import TABLES, Rows, all_rows, insert, update

from . import care_report
from .backup_file import BackupFile, open_backup
from .identities import Identities, PossibleDuplicate, join_edits, keeper_updates
from .merging import Merge, merge

_MODEL_NAME = re.compile(r"models(/(?!\.+(/|$))[^/\\:\0]+)+")  # a backup is foreign input


@dataclass
class Restored:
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
        counts = {
            tr("Patients added"): self.patients,
            tr("Patients merged"): len(self.joined),
            tr("Exams added"): self.exams,
            tr("Recordings added"): self.recordings,
            tr("Entries brought up to date"): self.updated,
            tr("Sounds repaired"): self.sounds,
            tr("Model files restored"): self.models,
        }
        return " ".join(f"{what}: {count}." for what, count in counts.items() if count) or tr("Nothing was changed.")

    @property
    def sections(self) -> dict[str, list[str]]:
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
    """The rows change in one transaction, after their sounds are on the disk."""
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
    joined_ids = {key for join in plan.identities.joins.values() for key in (join.keeper_id, join.duplicate_id)}
    report.patients = len(added.patients.keys() - joined_ids)
    report.exams = len(added.exams)
    report.recordings = len(added.recordings)
    reanalysed = {row.recording_id for row in added.analyses.values()}
    report.updated += len(plan.updated) + len(reanalysed - {*added.recordings, *plan.updated.recordings})
    report.conflicts = plan.conflicts
    report.left_deleted = plan.left_deleted
    report.questions = plan.identities.questions


def _apply_plan(
    store: Store, backup: BackupFile, ours: Rows, plan: Merge, report: Restored, progress: Progress
) -> None:
    new = plan.added.recordings
    wanted = {key: row for key, row in (ours.recordings | new).items() if key in backup.rows.recordings}
    paths = [store.audio_path(row.audio) for row in new.values()]
    with sound_files.adding(store.folder, [path for path in paths if not path.exists()]):
        for done, (key, row) in enumerate(wanted.items()):
            progress(done / len(wanted))
            theirs, path = backup.rows.recordings[key], store.audio_path(row.audio)
            content, fault = backup.read(f"audio/{theirs.audio}"), sound_files.fault(store.folder, row)
            checksum = hashlib.sha256(content or b"").hexdigest()
            is_intact = content is not None and (row.sha256 or theirs.sha256) in ("", checksum)
            if fault and content is not None and (is_intact or fault == sound_files.MISSING):
                write_whole(path, content)
                report.sounds += key not in new
            if key in new and is_intact:
                new[key] = replace(row, sha256=checksum)
            if not is_intact:
                outcome = tr("The result is kept; try another backup.") if fault else tr("The copy here is intact.")
                what = backup.rows.describe(theirs)
                report.damaged.append(f"{what}: {tr('its sound is damaged or missing in the backup.')} {outcome}")
        with transaction(store.database, write=True) as db:
            for table in TABLES:
                for each in plan.added.of(table).values():
                    insert(db, each)
                for each in plan.updated.of(table).values():
                    update(db, each)
            _merge_patients(store, db, plan.identities, report)


def _merge_patients(store: Store, db: sqlite3.Connection, identities: Identities, report: Restored) -> None:
    reader = Reader(db, store.folder, verify=False)

    def apply(edits: list[Edit]) -> None:
        for edit in edits:
            apply_edit(db, edit, reader.row(type(row_of(edit.thing)), edit.thing.id), store.audio)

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
        if (content := backup.read(name)) is None:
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
        if not ((path := folder / name).exists() and path.read_bytes() == content):
            make_private(path.parent)
            write_whole(path, content)
            report.models += 1


def _is_another_model(path: Path, content: bytes) -> bool:
    """Whether the file is an intact model other than `content`. A damaged one may be replaced."""
    if not path.exists() or (mine := path.read_bytes()) == content:
        return False
    try:
        with zipfile.ZipFile(io.BytesIO(mine)) as arrays:
            return arrays.testzip() is None
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError, RuntimeError):
        return path.suffix != ".npz"
