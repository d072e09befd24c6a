"""Checking the data folder, and rebuilding its database from the rest of it."""

import sqlite3
from contextlib import closing, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

from ..durable import rename, sync_file, whole_file
from ..language import tr
from . import cards, erasure, notices, sounds
from .database import DATABASE, SuspectError, connect, migrate, transaction
from .lock import locked
from .model import Progress, RecordsError, new_id
from .rows import PARENTS, TABLES, Rows, all_rows, deletion_id, described, insert, update
from .salvage import Salvaged, fill_gaps, mended, salvage, sound_row


@dataclass
class Checked:
    mended: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)  # what is still wrong


@dataclass(frozen=True)
class Gathered:
    rows: Rows
    carded: Rows  # as the cards have them
    lost: int  # entries of which no sound copy was found


def check(folder: Path, thorough: bool = False, progress: Progress = lambda _: None) -> Checked:
    """Compares every row with its checksum, and mends what it can. A thorough check reads every card and sound too."""
    report = Checked()
    with locked(folder):
        try:
            _tidy(folder, thorough, report)
        except SuspectError:
            report.mended.append(_rebuild(folder))
            _tidy(folder, thorough, report)
        if not thorough:
            return report
        with transaction(folder / DATABASE) as db:
            rows = all_rows(db)
    for done, row in enumerate(rows["recordings"].values()):  # slow, so others may use the records meanwhile
        progress(done / len(rows["recordings"]))
        if fault := sounds.fault(folder, row):
            report.faults.append(f"{described(rows, 'recordings', row)}: {fault}.")
    return report


def snapshot(folder: Path) -> tuple[Rows, Gathered | None]:
    """All the records, even from a full disk. If the database cannot be used, also how they were gathered."""
    with locked(folder):
        try:
            with transaction(folder / DATABASE) as db:
                _inspect(db, folder, thorough=False)
                rows = all_rows(db)
        except RecordsError:
            gathered = gather(folder)
            return gathered.rows, gathered
        _reunite(folder, rows)
        fill_gaps(rows)
        return rows, None


def gather(folder: Path) -> Gathered:
    """The cards, with whatever only the database holds. It writes nothing."""
    carded, unreadable = cards.read_all(folder)
    found, rows = _salvaged(folder / DATABASE), {table: dict(carded[table]) for table in TABLES}
    for table in TABLES:
        for key, row in found.rows[table].items():
            card = carded[table].get(key)
            if not card or ((table, key) in found.due and row.get("changed", "") >= card.get("changed", "")):
                rows[table][key] = row
    for table in ("patients", "exams", "recordings"):
        for key in list(rows[table]):
            deletion = deletion_id(table, key)
            if key not in carded[table] or deletion in carded["deletions"] or ("deletions", deletion) in found.due:
                if deletion in rows["deletions"]:
                    del rows[table][key]
            else:  # it was brought back since
                rows["deletions"].pop(deletion, None)
    _reunite(folder, rows)
    lost = unreadable - {cards.file_name(table, key) for table in TABLES for key in rows[table]}
    gaps = fill_gaps(rows)
    return Gathered(rows, carded, max(gaps, len(lost)) or int(not found.whole and not any(carded.values())))


def _tidy(folder: Path, thorough: bool, report: Checked) -> None:
    database = folder / DATABASE
    with transaction(database) as db:
        uncarded, stale_cards = _inspect(db, folder, thorough)
        erasure.delete_each([*sounds.left_by_a_crash(db, folder), *stale_cards])
        strays = sounds.names(folder) - {name for (name,) in db.execute("SELECT audio FROM recordings")}
        unsummed = db.execute("SELECT id, audio FROM recordings WHERE sha256 = ''").fetchall()
        due = _count_due(db)
    with suppress(OSError):
        database.chmod(database.stat().st_mode & 0o700)
    if not (uncarded or strays or unsummed or due):
        return
    try:
        with transaction(database, write=True) as db:
            for table, key in uncarded:
                cards.mark(db, table, key)
            for key, name in unsummed:
                if checksum := sounds.checksum(folder / "audio" / name):
                    update(db, "recordings", key, {"sha256": checksum})
            adopted = _adopt(db, folder) if strays else 0
        if adopted:
            text = tr("Recordings that the records had lost were found in the data folder: {count}.", count=adopted)
            report.mended.append(f"{text} {_where_unnamed()}")
            notices.post(folder, report.mended[-1])
        with transaction(database) as db:
            if _count_due(db):
                report.faults.append(tr("The second copy of the records is behind: the disk is full or locked."))
    except SuspectError:
        raise
    except (RecordsError, OSError) as error:  # the records can still be read
        report.faults.append(str(error))


def _inspect(db: sqlite3.Connection, folder: Path, thorough: bool) -> tuple[list[tuple[str, str]], list[Path]]:
    """Raises if the database is damaged. Returns the rows that lack a sound card, and the cards that are of no use."""
    if db.execute("PRAGMA integrity_check(1)").fetchone()[0] != "ok":
        raise sqlite3.DatabaseError("damaged pages")
    seals = {(table, key): seal for table, key, seal in db.execute("SELECT * FROM seals")}
    names, uncarded = cards.file_names(folder), []
    carded, unreadable = cards.read_all(folder) if thorough else (None, set())
    for table in TABLES:
        for row in map(dict, db.execute(f"SELECT * FROM {table}")):
            key = table, row["id"]
            name, seal = cards.file_name(table, str(row["id"])), seals.get(key)
            has_card = name in names and name not in unreadable
            if seal:
                card = carded[table].get(row["id"], row) if carded else row
                is_sound = seal == cards.checksum(row) and card == row
            else:  # a row that has a card but no entry here comes from an older copy of the database
                is_sound = mended(table, row) == row and (key in seals or not has_card)
            if not is_sound:
                raise sqlite3.DatabaseError("a damaged entry")
            if not has_card:
                uncarded.append(key)
            names.discard(name)
    names -= {cards.file_name(table, str(key)) for (table, key), seal in seals.items() if seal is None}
    if names and names - (unreadable if thorough else cards.read_all(folder)[1]):
        raise sqlite3.DatabaseError("missing entries")
    return uncarded, [folder / "cards" / name for name in names]


def _rebuild(folder: Path) -> str:
    gathered, database = gather(folder), folder / DATABASE
    rows, carded = gathered.rows, gathered.carded
    with closing(connect()) as db:
        migrate(db)
        for table in TABLES:
            for key, row in rows[table].items():
                insert(db, table, row)
                cards.mark(db, table, key, cards.checksum(row) if carded[table].get(key) == row else None)
            for key in carded[table].keys() - rows[table].keys():
                cards.mark(db, table, key)
        image = db.serialize()
    aside = database.with_stem(f"damaged-{datetime.now():%Y%m%d-%H%M%S}-{new_id()[:4]}")
    text = _rebuild_notice(gathered)
    try:
        with whole_file(database) as file:
            file.write(image)
            sync_file(file)
            notices.post(folder, text)
            for suffix in ("-journal", ""):
                if (part := folder / f"{DATABASE}{suffix}").exists() and part.stat().st_size:
                    rename(part, folder / f"{aside.name}{suffix}")
    except OSError as error:
        raise RecordsError(
            tr(
                "The records database in {folder} is damaged, and could not be rebuilt: {cause}. Nothing has been "
                "removed, and a backup to another disk still works.",
                folder=folder,
                cause=error.strerror,
            )
        ) from error
    return text


def _rebuild_notice(gathered: Gathered) -> str:
    text = tr(
        "The records database was damaged or missing, and has been rebuilt from the data folder. "
        "Patients: {patients}. Exams: {exams}. Recordings: {recordings}.",
        **{table: len(rows) for table, rows in gathered.rows.items()},
    )
    if gathered.lost:
        return f"{text} {tr('Some details could not be recovered: restore your latest backup.')} {_where_unnamed()}"
    return f"{text} {tr('Nothing was found to be lost. Have the disk checked, and make a backup.')}"


def _where_unnamed() -> str:
    return tr("Any sound whose patient is unknown is listed without a patient, as “Recovered sound”.")


def _adopt(db: sqlite3.Connection, folder: Path) -> int:
    before = all_rows(db)
    rows = {table: dict(before[table]) for table in TABLES}
    _reunite(folder, rows)
    fill_gaps(rows)
    for table in TABLES:
        for key, row in rows[table].items():
            if key not in before[table]:
                insert(db, table, row)
    for name in sounds.names(folder):
        if deletion_id("recordings", name[:32]) in rows["deletions"]:
            cards.mark(db, "recordings", name[:32])  # which has it removed
    return len(rows["recordings"]) - len(before["recordings"])


def _reunite(folder: Path, rows: Rows) -> None:
    """Gives a row to each sound that lacks one. A database that was set aside earlier may know whose it is."""
    strays = [
        name
        for name in sorted(sounds.names(folder) - set(sounds.on_their_way(folder)))
        if name[:32] not in rows["recordings"]
        and deletion_id("recordings", name[:32]) not in rows["deletions"]
        and not (folder / "incoming" / name).exists()  # recovery will file it
    ]
    copies = sorted(folder.glob(f"{erasure.DAMAGED_COPIES}.sqlite3"), reverse=True) if strays else []
    earlier = [_salvaged(path).rows for path in copies]
    for name in strays:
        key = name[:32]
        if source := next((each for each in earlier if key in each["recordings"]), None):
            _take_over(source, rows, "recordings", key)
            rows["analyses"] |= {key_: row for key_, row in source["analyses"].items() if row["recording_id"] == key}
        else:
            written = datetime.fromtimestamp((folder / "audio" / name).stat().st_mtime, UTC)
            rows["recordings"][key] = sound_row(name, written.isoformat(timespec="microseconds"))


def _take_over(source: Rows, rows: Rows, table: str, key: str | None) -> None:
    if key and key in source[table] and key not in rows[table] and deletion_id(table, key) not in rows["deletions"]:
        rows[table][key] = source[table][key]
        if table in PARENTS:
            column, parents = PARENTS[table]
            _take_over(source, rows, parents, rows[table][key][column])


def _salvaged(database: Path) -> Salvaged:
    try:
        return salvage(database.read_bytes())
    except OSError:
        return Salvaged()


def _count_due(db: sqlite3.Connection) -> int:
    return db.execute("SELECT count(*) FROM seals WHERE seal IS NULL").fetchone()[0]
