"""`pcg-desktop records`: listing, checking, backing up and restoring the records."""

import argparse
import codecs
import getpass
import json
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from .arguments import Commands, complain

if TYPE_CHECKING:
    from pcg_desktop.records.entities import ExamRecord
    from pcg_desktop.records.patient_records import Store


def add_commands(commands: Commands) -> None:
    """Adds `records` and its four actions."""
    parser = commands.add_parser("records", help="list, check, back up or restore the records")
    actions = parser.add_subparsers(title="actions", metavar="ACTION", required=True)
    listing = actions.add_parser("list", help="print one exam a line, oldest first")
    listing.add_argument("--json", action="store_true", help="in the form of the JSON export")
    check = actions.add_parser("check", help="read every entry and sound, and repair what can be repaired")
    backup = actions.add_parser("backup", help="write the records, their sounds and your own models to one file")
    backup.add_argument("path", type=Path, metavar="OUT")
    backup.add_argument("--ask-passphrase", action="store_true", help="encrypt it")
    restore = actions.add_parser("restore", help="bring back all that is intact in a backup")
    restore.add_argument("path", type=Path, metavar="IN")
    restore.add_argument("--with-deleted", action="store_true", help="also what has been deleted since")
    for each in (backup, restore):
        each.add_argument("--passphrase-file", type=Path, metavar="FILE", help="its first line; - is standard input")
    for each, action in ((listing, _list), (check, _check), (backup, _back_up), (restore, _restore)):
        each.set_defaults(run=_run, action=action)


def _run(options: argparse.Namespace) -> int:
    from pcg_desktop.common.folders import data_folder
    from pcg_desktop.records.entities import RecordsError
    from pcg_desktop.records.patient_records import Store
    from pcg_desktop.records.store import notices

    store = Store(data_folder())
    try:
        _migrate(store)
        return options.action(store, options)
    except RecordsError as error:
        return complain(error)
    finally:
        if options.action is not _check:  # which prints them itself
            for notice in notices.standing(store.folder):
                complain(notice)


def _migrate(store: "Store") -> None:
    """Shows the progress of an update from an older format, if there is one and it takes over a second."""
    from tqdm import tqdm

    from pcg_desktop.records.recovery import integrity_check

    if integrity_check.is_migrating(store.folder):
        layout = "Updating the records: {percentage:3.0f} % {bar} {remaining} left"
        with tqdm(total=1, delay=1, mininterval=1, bar_format=layout) as bar:
            store.check_once(lambda share: bar.update(share - bar.n))
            bar.update(1 - bar.n)


def _list(store: "Store", options: argparse.Namespace) -> int:
    from pcg_desktop.exports.text_formats import exam_fields

    for exam in filter(None, map(store.exam, store.exam_ids())):
        if options.json:
            print(json.dumps(exam_fields(exam)))
        else:
            print(_exam_line(exam))
    return 0


def _exam_line(exam: "ExamRecord") -> str:
    """Its columns are parted by tabs, so none holds a tab or a line break."""
    from pcg_desktop.records.entities import Patient, local

    patient = exam.patient or Patient("", "(no patient)")
    summary = exam.summary()
    count = len(summary.recordings)
    columns = (
        f"{local(exam.started):%Y-%m-%d %H:%M}",
        patient.name,
        patient.identifier,
        "1 recording" if count == 1 else f"{count} recordings",
        f"app: {summary.outcome}",
        f"clinician: {exam.conclusion.finding or 'not concluded'}",
    )
    return "\t".join(" ".join(column.split()) for column in columns)


def _check(store: "Store", _: argparse.Namespace) -> int:
    from pcg_desktop.records.recovery import integrity_check
    from pcg_desktop.records.store import notices

    checked = integrity_check.check(store.folder, thorough=True)
    _print({"Repaired": notices.standing(store.folder) or checked.repaired, "Still wrong": checked.faults})
    if not checked.faults:
        print(f"The records are sound. Patients: {len(store.patients())}. Exams: {len(store.exam_ids())}.")
    return int(bool(checked.faults))


def _back_up(store: "Store", options: argparse.Namespace) -> int:
    from pcg_desktop.records.backup.passphrase import backup_key_for
    from pcg_desktop.records.backup.writing import back_up

    passphrase = _from_file(options.passphrase_file)
    if passphrase is None and options.ask_passphrase:
        passphrase = _ask("Passphrase: ")
        if passphrase != _ask("Again: "):
            return complain("The two passphrases differ, so no backup was saved.")
    backup_key = None
    if passphrase is not None:
        backup_key = backup_key_for(passphrase)
    saved = back_up(store, options.path, backup_key)
    print(saved.summary, *saved.remarks, sep="\n")
    _print({"Missing or damaged": saved.faults})
    return int(bool(saved.faults))


def _restore(store: "Store", options: argparse.Namespace) -> int:
    from pcg_desktop.records.backup.passphrase import PassphraseError
    from pcg_desktop.records.backup.restore import restore

    try:
        report = restore(store, options.path, _from_file(options.passphrase_file), options.with_deleted)
    except PassphraseError as error:
        if options.passphrase_file:
            raise
        if not (sys.stdin and sys.stdin.isatty()):
            return complain(f"{error} Give it with --passphrase-file.")
        report = restore(store, options.path, _ask("Passphrase: "), options.with_deleted)
    print(report.summary)
    _print(report.sections)
    questions = [each.line for each in report.questions]
    _print({"Perhaps one person, but not merged. If so, merge them in Patients": questions})
    if report.left_deleted:
        print("To bring those back too, run this again with --with-deleted.")
    return int(bool(report.damaged))


def _from_file(path: Path | None) -> str | None:
    """A passphrase is never an argument, which other users could see."""
    if path is None:
        return None
    content = sys.stdin.buffer.readline() if str(path) == "-" else path.read_bytes()
    encoding = (
        "utf-16" if content.startswith(codecs.BOM_UTF16_LE) else "utf-8-sig"
    )  # as Windows' shells and editors write
    first_line, _, _ = content.decode(encoding, errors="replace").partition("\n")
    return first_line.rstrip("\r")


def _ask(prompt: str) -> str:
    try:
        return getpass.getpass(prompt)
    except EOFError:
        return ""


def _print(sections: Mapping[str, Sequence[str]]) -> None:
    for title, lines in sections.items():
        if lines:
            print(f"{title}:", *(line.replace("\n", "\n    ") for line in lines), sep="\n  ")
