"""A user's own labelled recordings: a folder for each class, or a CSV table of file, label and subject."""

import locale
import logging
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from pcg_desktop.analysis.result import NORMAL
from pcg_desktop.audio.files.file_kinds import expand_folders
from pcg_desktop.common.tables import CODE_PAGES, DELIMITERS, WESTERN, Rows, is_workbook, text_rows
from pcg_desktop.common.unicode_text import unicode_text

from .datasets import DataError

_NORMAL = {"normal", "n", "healthy", "absent", "no", "false", "0", "-1"}
_UNLABELLED = {"", "unknown", "uncertain", "unsure", "inconclusive", "?", "-", "n/a", "#n/a", "na", "nan", "null"}
_PEOPLE = "subject|subj|patient|pat|pt|participant|person|individual|volunteer|child|proband|paciente|paziente|sujet"
_NUMBERED = "id|identifier|no|nr|num|number|code|name"
_HEADINGS = (  # of the file, the label and the subject, best first, as patterns for a heading's letters and digits
    ("file", "filename", "filepath", "path", "recording"),
    ("label", "class", "diagnosis"),
    (
        *("subject", "subjectid", "patient", "patientid"),
        f"({_PEOPLE})({_NUMBERED})?|({_NUMBERED})({_PEOPLE})|case({_NUMBERED})|pid|mrn",
    ),
)
_WESTERN_ALPHABETS = ("àâçéèêëîïôœùûü", "äöüßé", "áéíñóúü", "àáâãçéêíóôõú", "àèéìòù", "åæøé", "åäöéšž")
_log = logging.getLogger(__name__)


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
    """A cell as a comparable key. Spreadsheets turn 7 into 7.0 or 7,00, and a failed formula into #REF!."""
    plain = unicodedata.normalize("NFKC", text).casefold().replace("−", "-").rstrip(".")
    return "" if plain.startswith("#") and plain.endswith(("!", "?")) else re.sub(r"^(-?\d+)[.,]0+$", r"\1", plain)


def _from_folders(data: Path) -> Iterator[tuple[Path, str, str]]:
    for path in expand_folders([data]):
        label, *below = path.relative_to(data).parts
        if below:
            yield path, label, below[0] if len(below) > 1 else ""


def _from_table(table: Path) -> Iterator[tuple[Path, str, str]]:
    raw = table.read_bytes()
    if is_workbook(raw):
        raise DataError(f"{table.name} is a workbook. Save it as “CSV UTF-8”.")
    text = unicode_text(raw)
    rows, others = _labelled_rows(table, _in_its_code_page(table, raw) if text is None else text)
    if others is not None:
        _check_no_subject_is_missed(table, rows, others)
    for line, (name, label, subject, *_) in rows:
        if others is None and _key(subject) in _UNLABELLED:
            raise DataError(f"{table.name}, line {line}: “{name}” has no subject. Fill in every row.")
        if (path := _file_named(table, name)) is None:
            raise DataError(
                f"{table.name}, line {line}: there is no file “{name}”. Paths count from the table's folder."
            )
        yield path, label, subject


def _file_named(table: Path, name: str) -> Path | None:
    written = table.parent / name.replace("\\", "/")
    spelt = [Path(unicodedata.normalize(form, str(written))) for form in ("NFC", "NFD")]
    return next((each for each in (written, *spelt, Path(f"{written}.wav")) if each.is_file()), None)


def _labelled_rows(table: Path, text: str) -> tuple[Rows, list[str] | None]:
    """Rows of file, label, subject and the other cells; and, if there is no subject column, the others' headings."""
    for delimiter in DELIMITERS:
        rows = text_rows(text, delimiter)
        for index, (_, heading) in enumerate(rows):
            columns = [_column(heading, patterns) for patterns in _HEADINGS]
            if None in columns[:2]:
                continue
            others = [at for at, cell in enumerate(heading) if cell and at not in columns]
            ordered = [
                (line, [row[at] if at is not None and at < len(row) else "" for at in (*columns, *others)])
                for line, row in rows[index + 1 :]
            ]
            labelled = [(line, row) for line, row in ordered if _key(row[1]) not in _UNLABELLED]
            return labelled, [heading[at] for at in others] if columns[2] is None else None
    raise DataError(f"{table.name} needs a heading row with the columns file, label and subject.")


def _column(heading: list[str], patterns: tuple[str, ...]) -> int | None:
    words = [re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", cell).casefold()) for cell in heading]
    return next((at for each in patterns for at, word in enumerate(words) if re.fullmatch(each, word)), None)


def _check_no_subject_is_missed(table: Path, rows: Rows, others: list[str]) -> None:
    """Refuses a table whose subject column may have gone unrecognised, since a split would then mix subjects."""
    labels = {_key(row[1]) for _, row in rows}
    for at, heading in enumerate(others, 3):
        values = {_key(row[at]) for _, row in rows}
        one_label_each = len({(_key(row[at]), _key(row[1])) for _, row in rows}) == len(values) > len(labels)
        if len(values) < len(rows) and (one_label_each or re.search(r"(?i:(\b|_)id\b)|[a-z]I[dD]$", heading)):
            raise DataError(
                f"{table.name} has no column named “subject”, but “{heading}” groups its rows as one would. "
                "Rename that column to “subject” if it names the person; if not, add one, or remove the column."
            )
    unused = f" (not used: {', '.join(others)})" if others else ""
    _log.warning(f"{table.name} has no subject column{unused}, so each file counts as another person's.")


def _in_its_code_page(table: Path, raw: bytes) -> str:
    """Decodes a table in the code page under which its files exist, or else the computer's, or by its spelling."""
    texts, rows = {}, {}
    for page in dict.fromkeys((locale.getencoding(), *CODE_PAGES)):
        with suppress(UnicodeDecodeError):
            texts[page] = raw.decode(page)
            rows[page] = _labelled_rows(table, texts[page])[0]
    fitting = [
        page for page in rows if all(row[0].isascii() or _file_named(table, row[0]) for _, row in rows[page])
    ] or [WESTERN]
    decodings = {page: [row[1] for _, row in rows[page]] for page in fitting if page in rows}
    if len(set(map(tuple, decodings.values()))) < 2:
        return raw.decode(fitting[0], errors="replace")
    page = fitting[0]
    line, label = next((line, row[1]) for line, row in rows[page] if not row[1].isascii())
    if (page != WESTERN and page == locale.getencoding()) or (page == WESTERN and _is_western(decodings[page])):
        _log.warning(f"{table.name} was read as {page}. If “{label}” is misspelt, save it as “CSV UTF-8”.")
        return texts[page]
    spellings = dict.fromkeys(row[1] for page in fitting for at, row in rows[page] if at == line)
    raise DataError(
        f"{table.name}, line {line}: the table does not say which code page it is in, and the label could be "
        f"{' or '.join(f'“{each}”' for each in list(spellings)[:4])}. Save it as “CSV UTF-8”."
    )


def _is_western(labels: list[str]) -> bool:
    """Whether the text is plausibly Western. Other code pages decode to runs or odd mixes of accented letters."""
    text = " ".join(labels).lower()
    accented = {each for each in text if not each.isascii()} - set("–—‘’“”°")
    return not re.search(r"[^\x00-\x7f]{3}", text) and any(accented <= set(each) for each in _WESTERN_ALPHABETS)
