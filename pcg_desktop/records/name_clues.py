"""What files' names suggest about the site, the posture and the patient. Names never reach a classifier."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TypeVar

from pcg_desktop.common.words import plain

from .entities import Patient
from .place_words import (
    ALSO_NAMES,
    BESIDE_THE_POINT,
    DISEASE,
    OF_A_NAME,
    PLACES,
    POSTURES,
    SITES,
    matches_in,
    words_of,
    written_words,
)
from .same_person import Detail, same_person

K = TypeVar("K")
_Group = tuple[str, list[Path]]  # a name, and its files
_MARKED_AS_ANOTHER_TAKE = re.compile(r"\b(?:bell|diaphragm|copy|repeat|again|(?:take|try) \d\d?)\b")


def guess_site(name: str) -> str | None:
    """From names such as `123_AV`, `MitralValve` or `mitral_regurgitation_LUSB`. None if they name two sites."""
    return _only_match(DISEASE.sub("", words_of(name)), SITES)


def guess_posture(name: str) -> str | None:
    """From names such as `4_sup_Mit`. None if they name none, or two."""
    return _only_match(words_of(name), POSTURES)


def site_named(text: str) -> str | None:
    """The site, if the text names one and says nothing else."""
    if _without_places(words_of(text)):
        return None
    return guess_site(text)


def site_of(path: Path) -> str | None:
    """By the file's name, or else by a folder such as `aortic`."""
    return guess_site(path.stem) or site_named(path.parent.name)


def subject_of(name: str) -> str:
    """The name without its site, its posture and a repeat's number. Files of one patient usually share it."""
    marked = PLACES.sub("@", BESIDE_THE_POINT.sub("", words_of(name)))
    return " ".join(re.sub(r"@(?: +\d$)?", "", marked).split())


def by_patient(paths: Sequence[Path], top: Path | None = None) -> dict[str, list[Path]]:
    """The files of each patient, by a name for them: a subfolder's, or the start of the files' own.

    Files directly in `top`, or all in one folder, are told apart by their names. Where it is in doubt whether two files
    are one patient's, they are kept apart. The exception is a site that comes twice: see `sites_in_doubt`.
    """
    names_chest_pieces = any("diaphragm" in str(path).casefold() for path in paths)
    folders = _grouped((_patient_folder(path, names_chest_pieces), path) for path in paths)
    if top is None and len(folders) == 1:
        (top,) = folders
    folder_names = _folder_names(folders)
    patients: dict[str, list[Path]] = {}
    for folder, files in folders.items():
        groups = _by_prefix(files) if folder == top else _within_a_subfolder(files)
        for prefix, group in groups:
            name = prefix
            if folder != top or not prefix:
                name = "/".join(filter(None, (folder_names[folder], prefix)))
            while name in patients:  # as when a subfolder and a prefix read alike
                name += "+"
            patients[name] = group
    return patients


def sites_in_doubt(paths: Sequence[Path]) -> dict[str, list[Path]]:
    """Of one seeming patient's files, those that share a site: they are repeats, or several people's.

    Files whose names say why the site comes again, as with another posture or "repeat", raise no doubt.
    """
    takes = _grouped(((site_of(path), _manner(path)), path) for path in paths)
    doubtful: dict[str, list[Path]] = {}
    for (site, _), files in takes.items():
        if site and len(files) > 1:
            doubtful.setdefault(site, []).extend(files)
    return doubtful


def _manner(path: Path) -> tuple[str, ...]:
    """What the names of a file and its folders say of the posture, the chest piece and the take."""
    words = " ".join(words_of(each) for each in (*path.parent.parts[-2:], path.stem))
    return *matches_in(words, POSTURES), *_MARKED_AS_ANOTHER_TAKE.findall(words)


def _folder_names(folders: Iterable[Path]) -> dict[Path, str]:
    """Each folder's name, with as many of its parents' as it takes to differ from the others."""
    parts = {each: each.absolute().parts for each in folders}
    depth = 1
    while len({each[-depth:] for each in parts.values()}) < len(set(parts.values())):
        depth += 1
    return {folder: Path(*each[-depth:]).as_posix() for folder, each in parts.items()}


def _patient_folder(path: Path, names_chest_pieces: bool) -> Path:
    """A folder named after a site or a posture only sorts a patient's files. But `Back/AV.wav` is Mr Back's."""
    folder = path.parent
    while words_of(folder.name) and not _without_places(words_of(folder.name)):
        is_a_name = plain(folder.name) in ALSO_NAMES and folder.name.istitle() and not names_chest_pieces
        if is_a_name and guess_site(path.stem) not in (None, guess_site(folder.name)):
            break
        folder = folder.parent
    return folder


def _by_prefix(files: Sequence[Path]) -> list[_Group]:
    groups: list[_Group] = []
    for prefix, group in _grouped((prefix, path) for path, prefix in _prefixes(files).items()).items():
        subjects = {path: _less_the_bell(subject_of(path.stem)) for path in group}
        heard = {(subjects[path], site_of(path), guess_posture(path.stem)) for path in group if site_of(path)}
        places = {(site, posture) for _, site, posture in heard}
        if len(heard) > len(places):  # rec_AV_17 beside rec_AV_18
            groups += _grouped((subjects[path], path) for path in group).items()
        else:
            groups += [(prefix, theirs) for theirs in _by_spelling(prefix, group)]
    return [(_as_written(name, group[0].stem), group) for name, group in groups]


def _prefixes(files: Sequence[Path]) -> dict[Path, str]:
    prefixes = {path: _prefix(path) for path in files if site_of(path)}
    if any("diaphragm" in words_of(path.stem) for path in files):
        prefixes = _with_chest_pieces_joined(prefixes)
    if "" in prefixes.values():  # beside apex, apex_2 is a repeat and not a second patient
        prefixes |= {path: "" for path in prefixes if not subject_of(path.stem)}
    # `Tom Back` may be a whole name, so it does not make a patient Tom whom other files could join.
    sure = {prefix for path, prefix in prefixes.items() if prefix and not _may_be_only_a_name(path.stem)}
    longest_first = sorted(sure, key=len, reverse=True)
    for path in files:
        if path not in prefixes:
            fitting = (each for each in longest_first if _continues(path.stem, each))
            prefixes[path] = next(fitting, words_of(path.stem))
    return {path: prefixes[path] for path in files}


def _with_chest_pieces_joined(prefixes: dict[Path, str]) -> dict[Path, str]:
    """Beside `Ana_diaphragm_AV`, `Ana_bell_AV` is Ana's too."""
    with_diaphragm = {prefix for path, prefix in prefixes.items() if "diaphragm" in words_of(path.stem)}
    shorter = {path: _less_the_bell(prefix) for path, prefix in prefixes.items()}
    return prefixes | {path: prefix for path, prefix in shorter.items() if prefix in with_diaphragm}


def _less_the_bell(words: str) -> str:
    return words.removesuffix(f"bell{OF_A_NAME}").strip()


def _may_be_only_a_name(name: str) -> bool:
    words = words_of(name).split()
    return len(words) > 1 and words[-1] in ALSO_NAMES and words[-2].isalpha()


def _continues(name: str, prefix: str) -> bool:
    """`17_other` goes with `17_AV`, but `Ana Maria` not with `Ana_AV`."""
    if not f"{words_of(name)} ".startswith(f"{prefix} "):
        return False
    rest = written_words(name)[len(prefix.split()) :]
    return prefix[-1].isdigit() or not (rest and rest[0].istitle())


def _by_spelling(prefix: str, files: list[Path]) -> list[list[Path]]:
    """Prefixes are compared without their accents, which can be all that tells Hà from Hạ."""
    wanted = prefix.replace(OF_A_NAME, "").split()
    spelt = _grouped((" ".join(_words_among(path.stem, wanted)), path) for path in files)
    people: dict[str, list[Path]] = {}
    for name in sorted(spelt, key=str.isascii):  # those with accents first, since the others fit any of them
        fitting = [other for other in people if _are_named_alike(name, other)]
        owner = fitting[0] if len(fitting) == 1 else name
        people.setdefault(owner, []).extend(spelt[name])
    return [sorted(theirs, key=files.index) for theirs in people.values()]


def _words_among(name: str, wanted: list[str]) -> list[str]:
    written = {plain(word): word for word in reversed(written_words(name))}
    return [written.get(word, word) for word in wanted]


def _are_named_alike(one: str, other: str) -> bool:
    return Detail.NAME in same_person(Patient("", one), Patient("", other)).agreeing


def _within_a_subfolder(files: list[Path]) -> list[_Group]:
    """One patient's, unless it plainly holds the exams of several, as a class's folder does."""
    groups = _by_prefix(files)
    exams = [group for _, group in groups if len({site_of(path) for path in group} - {None}) > 1]
    if len(exams) > 1 and any(subject_of(path.stem) for path in files):
        return groups
    return [("", files)]


def _prefix(path: Path) -> str:
    """What stands before the site, or else after it."""
    words = BESIDE_THE_POINT.sub("", words_of(path.stem))
    masked = DISEASE.sub(lambda found: "_" * len(found[0]), words)
    place = PLACES.search(masked)
    before = words[: place.start()] if place else words
    return " ".join(before.split()) or _without_places(words)


def _as_written(words: str, name: str) -> str:
    """The part of a file's name that these words came from."""
    written = _words_among(name, words.replace(OF_A_NAME, "").split())
    found = re.search(r"[\W_]*".join(map(re.escape, written)), unicodedata.normalize("NFC", name))
    if found:
        return found[0]
    return words.replace(OF_A_NAME, "")


def _grouped(pairs: Iterable[tuple[K, Path]]) -> dict[K, list[Path]]:
    groups: dict[K, list[Path]] = {}
    for key, path in pairs:
        groups.setdefault(key, []).append(path)
    return groups


def _without_places(words: str) -> str:
    return " ".join(BESIDE_THE_POINT.sub("", PLACES.sub("", words)).split())


def _only_match(words: str, patterns: Mapping[str, str]) -> str | None:
    found = matches_in(words, patterns)
    if len(found) != 1:
        return None
    return found[0]
