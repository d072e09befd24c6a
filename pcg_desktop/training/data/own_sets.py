"""A user's own labelled recordings: a folder for each class, or a CSV table of file, label and subject."""

import locale
import logging
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from pcg_desktop.analysis.result import NORMAL
from pcg_desktop.audio.files.file_kinds import expand_folders
from pcg_desktop.common.tables import CODE_PAGES, DELIMITERS, WESTERN, Rows, is_workbook, text_rows
from pcg_desktop.common.unicode_text import unicode_text

from .datasets import DataError

_NORMAL = {"normal", "n", "healthy", "absent", "no", "false", "0", "-1"}
_UNLABELLED = {"", "unknown", "uncertain", "unsure", "inconclusive", "?", "-", "n/a", "#n/a", "na", "nan", "null"}
_PEOPLE = "subject|subj|patient|pat|pt|participant|person|individual|volunteer|child|proband|paciente|paziente|sujet"
_NUMBERED = "id|identifier|no|nr|num|number|code|name"
# Patterns for the letters and digits of each column's heading, best first.
_FILE_HEADINGS = "file", "filename", "filepath", "path", "recording"
_LABEL_HEADINGS = "label", "class", "diagnosis"
_ANY_SUBJECT = f"({_PEOPLE})({_NUMBERED})?|({_NUMBERED})({_PEOPLE})|case({_NUMBERED})|pid|mrn"
_SUBJECT_HEADINGS = "subject", "subjectid", "patient", "patientid", _ANY_SUBJECT
_NAMES_AN_ID = re.compile(r"(?i:(\b|_)id\b)|[a-z]I[dD]$")  # as "ID", "rec_id" and "recId" do
_MOST_SPELLINGS = 4  # that a message lists
_WESTERN_ALPHABETS = ("àâçéèêëîïôœùûü", "äöüßé", "áéíñóúü", "àáâãçéêíóôõú", "àèéìòù", "åæøé", "åäöéšž")
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Labelled:
    path: Path
    label: str
    subject: str


class _Row(NamedTuple):
    line: int
    file: str
    label: str
    subject: str
    others: list[str]


def load_own(data: Path) -> list[Labelled]:
    """The recordings in a folder of classes, or in a table. Rows without a usable label are left out.

    Raises DataError, which names the cause, if the labels or the subjects cannot be trusted.
    """
    listed = _from_folders(data) if data.is_dir() else _from_table(data)
    spellings: dict[str, str] = dict.fromkeys(_NORMAL, NORMAL)  # any other class keeps its first spelling
    found: dict[Path, Labelled] = {}
    for path, written, subject in listed:
        key = _key(written)
        if key in _UNLABELLED:
            continue
        label = spellings.setdefault(key, written)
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
    """A cell as a comparable key. Spreadsheets turn 7 into 7.0 or 7,00, and a failed formula into #REF!."""
    plain = unicodedata.normalize("NFKC", text).casefold().replace("−", "-").rstrip(".")
    if plain.startswith("#") and plain.endswith(("!", "?")):
        return ""
    return re.sub(r"^(-?\d+)[.,]0+$", r"\1", plain)


def _from_folders(data: Path) -> Iterator[tuple[Path, str, str]]:
    for path in expand_folders([data]):
        label, *below = path.relative_to(data).parts
        if len(below) == 1:
            yield path, label, ""
        elif below:  # a folder for each subject
            yield path, label, below[0]


def _from_table(table: Path) -> Iterator[tuple[Path, str, str]]:
    raw = table.read_bytes()
    if is_workbook(raw):
        raise DataError(f"{table.name} is a workbook. Save it as “CSV UTF-8”.")
    text = unicode_text(raw)
    if text is None:
        text = _in_its_code_page(table, raw)
    rows, others = _labelled_rows(table, text)
    has_subjects = others is None
    if others is not None:
        _check_no_subject_is_missed(table, rows, others)
    for line, name, label, subject, _ in rows:
        if has_subjects and _key(subject) in _UNLABELLED:
            raise DataError(f"{table.name}, line {line}: “{name}” has no subject. Fill in every row.")
        path = _file_named(table, name)
        if path is None:
            raise DataError(
                f"{table.name}, line {line}: there is no file “{name}”. Paths count from the table's folder."
            )
        yield path, label, subject


def _file_named(table: Path, name: str) -> Path | None:
    written = table.parent / name.replace("\\", "/")
    spelt = [Path(unicodedata.normalize(form, str(written))) for form in ("NFC", "NFD")]
    return next((each for each in (written, *spelt, Path(f"{written}.wav")) if each.is_file()), None)


def _labelled_rows(table: Path, text: str) -> tuple[list[_Row], list[str] | None]:
    """The rows that have a label; and, if there is no subject column, the headings of the other columns."""
    for delimiter in DELIMITERS:
        rows = text_rows(text, delimiter)
        for index, (_, heading) in enumerate(rows):
            has_files = _column(heading, _FILE_HEADINGS) is not None
            has_labels = _column(heading, _LABEL_HEADINGS) is not None
            if has_files and has_labels:
                return _rows_under(heading, rows[index + 1 :])
    raise DataError(f"{table.name} needs a heading row with the columns file, label and subject.")


def _rows_under(heading: list[str], rows: Rows) -> tuple[list[_Row], list[str] | None]:
    file = _column(heading, _FILE_HEADINGS)
    label = _column(heading, _LABEL_HEADINGS)
    subject = _column(heading, _SUBJECT_HEADINGS)
    others = [at for at, title in enumerate(heading) if title and at not in (file, label, subject)]
    labelled = []
    for line, cells in rows:
        if _key(_cell(cells, label)) not in _UNLABELLED:
            other_cells = [_cell(cells, at) for at in others]
            labelled.append(_Row(line, _cell(cells, file), _cell(cells, label), _cell(cells, subject), other_cells))
    if subject is not None:
        return labelled, None
    return labelled, [heading[at] for at in others]


def _cell(cells: list[str], column: int | None) -> str:
    if column is None or column >= len(cells):
        return ""
    return cells[column]


def _column(heading: list[str], patterns: tuple[str, ...]) -> int | None:
    words = [re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", cell).casefold()) for cell in heading]
    for pattern in patterns:
        for at, word in enumerate(words):
            if re.fullmatch(pattern, word):
                return at
    return None


def _check_no_subject_is_missed(table: Path, rows: list[_Row], others: list[str]) -> None:
    """Refuses a table whose subject column may have gone unrecognised, since a split would then mix subjects."""
    labels = [_key(row.label) for row in rows]
    for at, heading in enumerate(others):
        values = [_key(row.others[at]) for row in rows]
        groups = len(set(values))
        has_repeats = groups < len(rows)
        has_one_label_each = len(set(zip(values, labels, strict=True))) == groups
        splits_the_classes = has_one_label_each and groups > len(set(labels))
        if has_repeats and (splits_the_classes or _NAMES_AN_ID.search(heading)):
            raise DataError(
                f"{table.name} has no column named “subject”, but “{heading}” groups its rows as one would. "
                "Rename that column to “subject” if it names the person; if not, add one, or remove the column."
            )
    unused = ""
    if others:
        unused = f" (not used: {', '.join(others)})"
    _log.warning(f"{table.name} has no subject column{unused}, so each file counts as another person's.")


def _in_its_code_page(table: Path, raw: bytes) -> str:
    """Decodes a table in the code page under which its files exist, or else the computer's, or by its spelling."""
    own_page = locale.getencoding()
    rows_by_page = {}
    for page in dict.fromkeys((own_page, *CODE_PAGES)):
        with suppress(UnicodeDecodeError):
            rows_by_page[page], _ = _labelled_rows(table, raw.decode(page))
    fitting = {page: rows for page, rows in rows_by_page.items() if _names_real_files(table, rows)}
    page = next(iter(fitting), WESTERN)
    readings = {tuple(row.label for row in rows) for rows in fitting.values()}
    if len(readings) < 2:  # the choice changes no label
        return raw.decode(page, errors="replace")

    labels = [row.label for row in fitting[page]]
    doubtful = next(row for row in fitting[page] if not row.label.isascii())
    is_likely = _is_western(labels) if page == WESTERN else page == own_page
    if is_likely:
        _log.warning(f"{table.name} was read as {page}. If “{doubtful.label}” is misspelt, save it as “CSV UTF-8”.")
        return raw.decode(page)
    spellings = []
    for rows in fitting.values():
        spellings += [f"“{row.label}”" for row in rows if row.line == doubtful.line]
    listed = list(dict.fromkeys(spellings))[:_MOST_SPELLINGS]
    raise DataError(
        f"{table.name}, line {doubtful.line}: the table does not say which code page it is in, and the label could be "
        f"{' or '.join(listed)}. Save it as “CSV UTF-8”."
    )


def _names_real_files(table: Path, rows: list[_Row]) -> bool:
    """Only a name beyond ASCII can tell one code page from another."""
    return all(row.file.isascii() or _file_named(table, row.file) for row in rows)


def _is_western(labels: list[str]) -> bool:
    """Whether the text is plausibly Western. Other code pages decode to runs or odd mixes of accented letters."""
    text = " ".join(labels).lower()
    accented = {each for each in text if not each.isascii()} - set("–—‘’“”°")
    if re.search(r"[^\x00-\x7f]{3}", text):  # three such letters in a row
        return False
    return any(accented <= set(alphabet) for alphabet in _WESTERN_ALPHABETS)
