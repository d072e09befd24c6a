"""The tables of the database, as the steps that lead from each version to the next."""

import sqlite3
from collections.abc import Mapping, Sequence
from contextlib import closing
from functools import cache

from . import format_1

# By table. Each is empty or zero in the rows that were there before.
ADDED_IN_4 = {
    "patients": ("versions", "former"),
    "exams": ("versions", "follow_up", "follow_up_closed", "history", "echo", "echo_day", "echo_notes", "superseded"),
    "recordings": ("versions", "serial"),
    "analyses": ("serial",),
    "deletions": (),
}
ADDED_IN_5 = {
    "patients": ("sex", "group_name", "contact", "estimated_born", "listed", "turn", "absent"),
    "exams": ("signed", "unsettled"),
}
ADDED_IN_6 = {
    "exams": ("murmur", "murmur_site", "urgency", "closures", "echo_leaves_open", "struck_history"),
}
_NUMBERS = ("serial", "turn", "absent", "echo_leaves_open")
_CHANGES_THE_ADVICE = {
    "UPDATE OF born ON patients": "SELECT id FROM exams WHERE patient_id = new.id",
    "UPDATE OF patient_id, started, history ON exams": "new.id",
    "DELETE ON exams": "old.id",
    "INSERT ON recordings": "new.exam_id",
    "UPDATE ON recordings": "old.exam_id, new.exam_id",
    "DELETE ON recordings": "old.exam_id",
    "INSERT ON analyses": "SELECT exam_id FROM recordings WHERE id = new.recording_id",
}


def _triggers(table: str, on_insert: str = "", on_delete: str = "") -> str:
    """Marks the second copy of each changed row as pending, and then runs any further statement."""
    script = ""
    for event, row, more in (("insert", "new", on_insert), ("update", "new", ""), ("delete", "old", on_delete)):
        # Not INSERT OR REPLACE: the statement that fires a trigger overrides its conflict clause.
        script += f"""CREATE TRIGGER {table}_{event} AFTER {event} ON {table} BEGIN
        DELETE FROM seals WHERE kind = '{table}' AND id = {row}.id;
        INSERT INTO seals VALUES ('{table}', {row}.id, NULL); {more} END;"""
    return script


def _add_columns(added: Mapping[str, Sequence[str]]) -> str:
    """No row is rewritten, so it is as quick for any number of them, and their copies and checksums stay valid."""
    script = ""
    for table, columns in added.items():
        for column in columns:
            kind = "INTEGER NOT NULL DEFAULT 0" if column in _NUMBERS else "TEXT NOT NULL DEFAULT ''"
            script += f"ALTER TABLE {table} ADD COLUMN {column} {kind};"
    return script


# Step n takes a database from version n to n + 1. Released steps are never edited; add a new one.
# Every step must add a table, a column, an index or a trigger, since `version_by_schema` tells versions apart by them.
MIGRATIONS = [
    format_1.SCHEMA,
    format_1.UPGRADE,
    # A deletion leaves the random id and the time, so that no restore or rebuild brings the thing back unasked.
    """
    ALTER TABLE recordings ADD COLUMN sha256 TEXT NOT NULL DEFAULT '';
    CREATE TABLE deletions (id TEXT PRIMARY KEY, changed TEXT NOT NULL);
    CREATE TABLE seals (kind TEXT NOT NULL, id TEXT NOT NULL, seal TEXT, PRIMARY KEY (kind, id));
    CREATE INDEX seals_due ON seals (kind) WHERE seal IS NULL;
    """
    + "".join(
        _triggers(
            table,
            f"DELETE FROM deletions WHERE id = '{table}-' || new.id;",
            f"INSERT INTO deletions VALUES ('{table}-' || old.id, strftime('%Y-%m-%dT%H:%M:%f000+00:00'));",
        )
        for table in ("patients", "exams", "recordings")
    )
    + _triggers("analyses")
    + _triggers("deletions"),
    _add_columns(ADDED_IN_4)
    + """
    CREATE INDEX exams_by_time ON exams (started);
    CREATE INDEX recordings_by_serial ON recordings (serial);
    DROP INDEX recordings_by_time;
    CREATE TABLE advice_cache (exam_id TEXT PRIMARY KEY, advice TEXT, outcome TEXT, checksum INTEGER) WITHOUT ROWID;
    """
    + "".join(
        f"""CREATE TRIGGER advice_cache_{number} AFTER {event} BEGIN
        DELETE FROM advice_cache WHERE exam_id IN ({exam_ids}); END;"""
        for number, (event, exam_ids) in enumerate(_CHANGES_THE_ADVICE.items())
    ),
    _add_columns(ADDED_IN_5)
    + """
    CREATE INDEX patients_listed ON patients (listed, turn) WHERE listed != '';
    CREATE INDEX exams_unsettled ON exams (started) WHERE unsettled != '';
    CREATE TRIGGER advice_cache_signed AFTER UPDATE OF signed ON exams BEGIN
        DELETE FROM advice_cache WHERE exam_id = new.id; END;
    """,
    # An earlier release's steps are open unless its own columns say that a person closed them: see `is_closed`.
    _add_columns(ADDED_IN_6)
    + """
    DELETE FROM advice_cache;
    ALTER TABLE advice_cache ADD COLUMN within TEXT;
    ALTER TABLE advice_cache ADD COLUMN step TEXT;
    ALTER TABLE advice_cache ADD COLUMN is_signed INTEGER;
    CREATE TRIGGER advice_cache_finished AFTER UPDATE OF finished ON exams BEGIN
        DELETE FROM advice_cache WHERE exam_id = new.id; END;
    CREATE TRIGGER advice_cache_age AFTER UPDATE OF estimated_born ON patients BEGIN
        DELETE FROM advice_cache WHERE exam_id IN (SELECT id FROM exams WHERE patient_id = new.id); END;
    """,
]


def version_by_schema(db: sqlite3.Connection) -> int | None:
    """The version that has exactly this database's tables, columns, indexes and triggers, if one has.

    The header's `user_version` has no checksum, so this tells a damaged number from a newer release's.
    """
    return _known_shapes().get(_shape(db))


@cache
def _known_shapes() -> dict[frozenset[tuple[str, str]], int]:
    with closing(sqlite3.connect(":memory:")) as db:
        shapes = {_shape(db): 0}
        for version, step in enumerate(MIGRATIONS, start=1):
            db.executescript(step)
            shapes[_shape(db)] = version
    return shapes


def _shape(db: sqlite3.Connection) -> frozenset[tuple[str, str]]:
    query = """SELECT part.name, ifnull(field.name, '') FROM sqlite_master part
        LEFT JOIN pragma_table_info(part.name) field WHERE part.name NOT LIKE 'sqlite%'"""
    return frozenset(map(tuple, db.execute(query)))
