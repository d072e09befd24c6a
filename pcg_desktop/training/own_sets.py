"""A user's own labelled recordings: a folder for each class, or a CSV table of file, label and subject."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ..analysis.result import NORMAL
from ..audio.file_kinds import expand_folders
from .datasets import DataError

_NORMAL = {"normal", "n", "healthy", "absent", "no", "false", "0", "-1"}
_UNLABELLED = {"", "unknown", "uncertain", "unsure", "inconclusive", "?", "-", "n/a", "#n/a", "na", "nan", "null"}
_HEADINGS = {
    "file": ("file", "filename", "filepath", "path", "recording"),
    "label": ("label", "class", "diagnosis"),
    "subject": ("subject", "subjectid", "patient", "patientid"),
}
_MARKED_ENCODINGS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@dataclass(frozen=True)
class Labelled:
    path: Path
    label: str
    subject: str


def load_own(data: Path) -> list[Labelled]:
    """Rows without a usable label are left out."""
    spellings: dict[str, str] = {}
    found: dict[Path, Labelled] = {}
    for path, label, subject in _from_folders(data) if data.is_dir() else _from_table(data):
        if (key := _key(label)) not in _UNLABELLED:
            label = NORMAL if key in _NORMAL else spellings.setdefault(key, label)
            if path in found and found[path].label != label:
                raise DataError(f"{path.name} is labelled both “{found[path].label}” and “{label}”.")
            found[path] = Labelled(path, label, _key(subject) or str(path))
    labels = {each.label for each in found.values()}
    if NORMAL not in labels or len(labels) < 2:
        raise DataError(
            f"{data} holds neither the public sets (circor, physionet2016, noise) nor a class named “normal” and at "
            f"least one other. Classes found: {', '.join(sorted(labels)) or 'none'}. See docs/training.md."
        )
    return list(found.values())


def _key(text: str) -> str:
    """Spreadsheets turn 7 into 7.0 or 7,00, and a failed formula into #REF!."""
    plain = unicodedata.normalize("NFKC", text).casefold().replace("−", "-").rstrip(".")
    return "" if plain.startswith("#") and plain.endswith(("!", "?")) else re.sub(r"^(-?\d+)[.,]0+$", r"\1", plain)


def _from_folders(data: Path) -> Iterator[tuple[Path, str, str]]:
    for path in expand_folders([data]):
        label, *below = path.relative_to(data).parts
        if below:
            yield path, label, below[0] if len(below) > 1 else ""


def _from_table(table: Path) -> Iterator[tuple[Path, str, str]]:
    rows, columns = _rows_and_columns(table)
    for line, row in rows:
        name, label, subject = (row[at] if at is not None and at < len(row) else "" for at in columns)
        if _key(label) in _UNLABELLED:
            continue
        if columns[2] is not None and _key(subject) in _UNLABELLED:
            raise DataError(f"{table.name}, line {line}: “{name}” has no subject. Fill in every row.")
        written = table.parent / name.replace("\\", "/")
        spelt = [Path(unicodedata.normalize(form, str(written))) for form in ("NFC", "NFD")]
        path = next((each for each in (written, *spelt, Path(f"{written}.wav")) if each.is_file()), None)
        if path is None:
            raise DataError(
                f"{table.name}, line {line}: there is no file “{name}”. Paths count from the table's folder."
            )
        yield path, label, subject


def _rows_and_columns(table: Path) -> tuple[list[tuple[int, list[str]]], list[int | None]]:
    """The numbered rows below the heading, wherever it stands and whatever separates its cells."""
    text = _decoded(table)
    for delimiter in ",;\t|":
        reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
        try:
            rows = [(reader.line_num, [_tidy(cell) for cell in row]) for row in reader]
        except csv.Error as error:
            raise DataError(f"{table.name} is not a CSV table: {error}.") from error
        for index, (_, row) in enumerate(rows):
            words = [re.sub(r"[\W_]", "", cell.casefold()) for cell in row]
            columns = [next((words.index(w) for w in names if w in words), None) for names in _HEADINGS.values()]
            if None not in columns[:2]:
                return rows[index + 1 :], columns
    raise DataError(f"{table.name} needs a heading row with the columns file, label and subject.")


def _tidy(cell: str) -> str:
    return unicodedata.normalize("NFC", cell).replace("\xa0", " ").strip(" \t\r\n\u200b\ufeff\x1a")


def _decoded(table: Path) -> str:
    raw = table.read_bytes()
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise DataError(f"{table.name} is a workbook. Save it as “CSV UTF-8”.")
    encoding = next((name for mark, name in _MARKED_ENCODINGS.items() if raw.startswith(mark)), "utf-8-sig")
    try:
        return raw.decode(encoding)
    except UnicodeDecodeError:
        # Western Windows. A wrong guess cannot pass unseen: a garbled file name is reported as missing.
        return raw.decode("cp1252", errors="replace")
