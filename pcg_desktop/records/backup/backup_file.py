"""The layout of a backup, and reading one of any version.

It is a ZIP file. The catalogue holds every row and the checksum of every file. Since all else depends on it and on the
key, both are stored twice, at opposite ends.
"""

import hashlib
import json
import zlib
from contextlib import suppress
from dataclasses import dataclass, field
from typing import IO

from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import RecordsError
from pcg_desktop.records.recovery.salvage import WHERE_UNNAMED, add_placeholders, row_for_sound, salvage, sanitized
from pcg_desktop.records.store import format_1
from pcg_desktop.records.store.rows import AUDIO_NAME, TABLES, Rows, recording_id_of

from .damaged_zip import Archive
from .passphrase import Cipher, opened_cipher

MARK = "pcg-desktop-backup"  # the first member, which holds the format's number
FORMAT = 5  # formats 2 to 4 held the rows of database versions 3 to 5
CATALOGUES = ("catalogue-1.json.gz", "catalogue-2.json.gz")
KEYS = ("key-1.json", "key-2.json")
GZIP = 31  # zlib's name for it


@dataclass
class BackupFile:
    archive: Archive
    cipher: Cipher
    rows: Rows
    checksums: dict[str, str] = field(default_factory=dict)  # by member; format 1 had only ZIP's own
    damage: list[str] = field(default_factory=list)
    trusted: bool = True  # whether the rows are surely as they were written

    def read(self, name: str) -> bytes | None:
        """A member's content, decrypted and verified. None if it is missing or damaged."""
        stored = self.archive.read(name)
        if stored is None:
            return None
        content = self.cipher.decrypt(stored)
        if content is None:
            return None
        if name in self.checksums and hashlib.sha256(content).hexdigest() != self.checksums[name]:
            return None
        return content


def open_backup(file: IO[bytes], passphrase: str | None = None, cipher: Cipher | None = None) -> BackupFile:
    """Reads the rows of a backup of any release. Whoever has just written it can give its `cipher` instead."""
    archive = Archive(file)
    mark = archive.read(MARK) or b""
    if mark.isdigit() and int(mark) > FORMAT:
        raise RecordsError(tr("That backup was made by a newer release. Update the app to restore it."))
    if cipher is None:
        header = archive.read(KEYS[0]) or archive.read(KEYS[1])
        cipher = opened_cipher(header, passphrase) if header else Cipher()
    backup = BackupFile(archive, cipher, Rows())
    if not _read_catalogue(backup):
        _read_database(backup)
    add_placeholders(backup.rows)
    return backup


def _read_catalogue(backup: BackupFile) -> bool:
    for name in CATALOGUES:
        with suppress(zlib.error, ValueError, KeyError, TypeError, AttributeError):
            catalogue = json.loads(zlib.decompress(backup.read(name) or b"", GZIP))
            backup.checksums = dict(catalogue["files"])
            for table in TABLES:
                _read_table(backup, table, catalogue["rows"][table])
            return True
    return False


def _read_table(backup: BackupFile, table: str, entries: list[dict[str, object]]) -> None:
    rows = [sanitized(table, each) for each in entries]
    for row in filter(None, rows):
        backup.rows.put(row)
    unusable = rows.count(None)
    if unusable:
        backup.damage.append(tr("Entries in the backup that are unusable: {count}.", count=unusable))


def _read_database(backup: BackupFile) -> None:
    """Reads a format 1 backup. Of a later one that has lost both catalogues, it still finds the sounds."""
    archive = backup.archive
    image = archive.read(format_1.BACKUP_MEMBER)
    found = salvage(image or archive.remains(format_1.BACKUP_MEMBER))
    backup.rows = found.rows
    backup.trusted = image is not None
    if image and found.whole:
        return
    if not backup.trusted:
        backup.rows.analyses = {}  # one wrong digit could change a result, and the sound gives it anew
    has_lost_its_key = bool(archive.names() & set(KEYS)) and not any(map(archive.read, KEYS))
    if not has_lost_its_key:
        _add_unlisted_sounds(backup)
    if not backup.rows:
        raise RecordsError(tr("That file is damaged, or is not a PCG Desktop backup. Nothing was changed."))
    text = tr("The backup’s list of patients and exams is damaged. Check the names, notes and conclusions from it.")
    backup.damage.append(f"{text} {WHERE_UNNAMED}")


def _add_unlisted_sounds(backup: BackupFile) -> None:
    for member in sorted(backup.archive.names()):
        name = member.removeprefix("audio/")
        is_unlisted = AUDIO_NAME.fullmatch(name) and recording_id_of(name) not in backup.rows.recordings
        if is_unlisted and backup.read(member):
            backup.rows.put(row_for_sound(name))
