"""What files' names suggest about the site, the posture and the patient. Names never reach a classifier."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TypeVar

from pcg_desktop.common.words import plain

K = TypeVar("K")
_Group = tuple[str, list[Path]]  # a name, and its files
_SIDES = {  # as a word, and joined to an abbreviation of "intercostal space"
    "r": ("r|right|rechts|re|d", "rics|ricr|eid|eicd"),
    "l": ("l|left|links|li|g", "lics|licr|eii|eig|eie|eici|eicg|eice"),
}


def _space(rib: int, side: str) -> str:
    """An intercostal space, as in 2RICS, R2ICS, "2nd right intercostal space", "2 ICR rechts" or 2EID."""
    number, space = f"{rib}(?: (?:nd|rd|th|e|o))?", "(?:ics|icr|eic|intercostal(?: space)?)"
    words, joined = _SIDES[side]
    return f"{number} (?:{joined}|(?:{words}) {space}|{space} (?:{words}))|(?:{words}) {number} {space}"


def _border(level: str, side: str) -> str:
    initials = f"{side[0]}{level[0]}sb|{level[0]}{side[0]}sb"
    return f"{initials}|(?:{side} {level}|{level} {side}) stern(?:al|um)(?: border| edge)?"


# Patterns for whole words without case or accents, in English, Spanish, Portuguese, French and German.
_SITES = {
    "aortic": rf"av|ao|aor|aort(?:a|ic[oa]?|al|ique|en(?:klappe|areal|punkt)?)?|{_border('upper', 'right')}|ruse|urse"
    rf"|{_space(2, 'r')}",
    "pulmonic": rf"pv|pul|pulm(?:onic|onary?|onaire|onale?|onalis|onal(?:is)?(?:klappe|areal|punkt))?"
    rf"|{_border('upper', 'left')}|luse|ulse|{_space(2, 'l')}",
    "tricuspid": rf"tv|tri|tric|tri[ck]uspid(?:e|eo|o|a|ien|ienne|al(?:is)?(?:klappe|areal|punkt)?)?"
    rf"|{_border('lower', 'left')}|llse|{_space(4, 'l')}",
    "mitral": rf"mv|mit|mitral(?:e|(?:is)?(?:klappe|areal|punkt)?)|apex|apical|apice|apexien|pointe|herzspitze"
    rf"|{_space(5, 'l')}",
    "erb": rf"erb(?: s|s|scher)?|{_border('mid', 'left')}|{_space(3, 'l')}",
    "carotid": r"[ck]aroti(?:ds?|de|da|deo|s)|neck|cuello|pescoco",
    "axilla": r"axill?(?:a|ar|ary)|aisselle|achsel",
    "infraclavicular": r"(?:infra|sub) ?[ck]lavi[ck]ular|sous claviculaire",
    # As a last word only: "dos" and "Costas" are also parts of names.
    "back": r"back(?! up)|interscapular|espalda|dorso|rue?cken|(?:dos|costas)(?=(?: \d)?$)",
}
_POSTURES = {
    "sitting": r"sit|sitting|seated|sentad[oa]|assise?|sitzend",
    "supine": r"sup|supine|supino|couchee?|liegend|rue?ckenlage",
    "left lateral": r"left lateral(?: decubitus)?|lld|linksseitenlage",
    "leaning forward": r"lean(?:ing)? forward",
    "standing": r"standing|de pie|em pe|debout|stehend",
}
_VALVE = "(?:" + "|".join(_SITES[each] for each in ("aortic", "pulmonic", "tricuspid", "mitral")) + ")"
_PLACE_NOUNS = r"valves?|valvula|valva|area|site|point|punkt|foco|foyer|klappe"
# A valve's name within a disease's says nothing of where the stethoscope was.
_DISEASE = re.compile(
    r"\b(?:(?:estenos[ie]s?|insuficiencia|regurgitac(?:ion|ao)|prolapso|insuffisance|retrecissement|prolapsus|fuite"
    rf"|stenose|bicuspid|coarctation(?: of(?: the)?)?) (?:(?:de |da |la |valvula |valve )*){_VALVE}"
    rf"|{_VALVE}(?: valve)? (?:stenos[ie]s?|regurg\w*|insuffi\w+|incompetence|prolaps\w*|sclerosis|atresia|disease"
    r"|replacement|repair|hypertension|coarctation|block))\b"
)
_BESIDE_THE_POINT = re.compile(rf"\b(?:{_PLACE_NOUNS}|bell|diaphragm|copy|repeat|again|(?:take|try) \d\d?)\b")
_PLACES = re.compile(r"\b(?:" + "|".join((*_SITES.values(), *_POSTURES.values())) + r")\b")


def guess_site(name: str) -> str | None:
    """From names such as `123_AV`, `MitralValve` or `mitral_regurgitation_LUSB`. None if they name two sites."""
    return _only_match(_DISEASE.sub("", _words(name)), _SITES)


def guess_posture(name: str) -> str | None:
    return _only_match(_words(name), _POSTURES)


def site_named(text: str) -> str | None:
    """The site, if the text names one and says nothing else."""
    return None if _without_places(_words(text)) else guess_site(text)


def site_of(path: Path) -> str | None:
    """By the file's name, or else by a folder such as `aortic`."""
    return guess_site(path.stem) or site_named(path.parent.name)


def subject_of(name: str) -> str:
    """The name without its site, its posture and a repeat's number. Files of one patient usually share it."""
    marked = _PLACES.sub("@", _BESIDE_THE_POINT.sub("", _words(name)))
    return " ".join(re.sub(r"@(?: +\d$)?", "", marked).split())


def by_patient(paths: Sequence[Path], top: Path | None = None) -> dict[str, list[Path]]:
    """The files of each patient, by a name for them: a subfolder's, or the start of the files' own.

    Files directly in `top`, or all in one folder, are told apart by their names. Where it is in doubt whether two files
    are one patient's, they are kept apart.
    """
    folders = _grouped((_patient_folder(path), path) for path in paths)
    top = top or (next(iter(folders)) if len(folders) == 1 else None)
    names = _folder_names(folders)
    patients: dict[str, list[Path]] = {}
    for folder, files in folders.items():
        groups = _by_prefix(files) if folder == top else _within_a_subfolder(files)
        for prefix, group in groups:
            name = prefix if folder == top and prefix else "/".join(filter(None, (names[folder], prefix)))
            while name in patients:  # as when a subfolder and a prefix read alike
                name += "+"
            patients[name] = group
    return patients


def _folder_names(folders: Iterable[Path]) -> dict[Path, str]:
    """Each folder's name, with as many of its parents' as it takes to differ from the others."""
    parts, depth = {each: each.absolute().parts for each in folders}, 1
    while len({each[-depth:] for each in parts.values()}) < len(set(parts.values())):
        depth += 1
    return {folder: Path(*each[-depth:]).as_posix() for folder, each in parts.items()}


def _patient_folder(path: Path) -> Path:
    """A folder named after a site or a posture only sorts a patient's files."""
    folder = path.parent
    while _words(folder.name) and not _without_places(_words(folder.name)):
        folder = folder.parent
    return folder


def _by_prefix(files: Sequence[Path]) -> list[_Group]:
    prefixes = {path: _prefix(path) for path in files if site_of(path)}
    if "" in prefixes.values():  # beside apex, apex_2 is a repeat and not a second patient
        prefixes |= {path: "" for path in prefixes if not subject_of(path.stem)}
    known = sorted(set(filter(None, prefixes.values())), key=len, reverse=True)
    for path in files:
        if path not in prefixes:  # 17_other goes with 17_AV
            words = _words(path.stem)
            prefixes[path] = next((each for each in known if f"{words} ".startswith(f"{each} ")), words)
    groups: list[_Group] = []
    for prefix, group in _grouped((prefixes[path], path) for path in files).items():
        subjects = _grouped((subject_of(path.stem), path) for path in group)
        heard = {(subject_of(path.stem), site_of(path), guess_posture(path.stem)) for path in group if site_of(path)}
        is_several = len(heard) > len({each[1:] for each in heard})  # rec_AV_17 beside rec_AV_18
        groups += subjects.items() if is_several else [(prefix, group)]
    return [(_as_written(name, group[0].stem), group) for name, group in groups]


def _within_a_subfolder(files: list[Path]) -> list[_Group]:
    """One patient's, unless it plainly holds the exams of several, as a class's folder does."""
    groups = _by_prefix(files)
    exams = sum(len(set(filter(None, map(site_of, group)))) > 1 for _, group in groups)
    return groups if exams > 1 and any(subject_of(path.stem) for path in files) else [("", files)]


def _prefix(path: Path) -> str:
    """What stands before the site, or else after it."""
    words = _BESIDE_THE_POINT.sub("", _words(path.stem))
    masked = _DISEASE.sub(lambda found: "_" * len(found[0]), words)
    place = _PLACES.search(masked)
    return " ".join(words[: place.start() if place else None].split()) or _without_places(words)


def _as_written(words: str, name: str) -> str:
    found = re.search(r"[\W_]*".join(map(re.escape, words.split())), plain(name))
    return name[found.start() : found.end()] if found and len(plain(name)) == len(name) else words


def _grouped(pairs: Iterable[tuple[K, Path]]) -> dict[K, list[Path]]:
    groups: dict[K, list[Path]] = {}
    for key, path in pairs:
        groups.setdefault(key, []).append(path)
    return groups


def _without_places(words: str) -> str:
    return " ".join(_BESIDE_THE_POINT.sub("", _PLACES.sub("", words)).split())


def _words(name: str) -> str:
    apart = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", name)
    return " ".join(re.findall(r"[^\W\d_]+|\d+", plain(apart)))


def _only_match(words: str, patterns: Mapping[str, str]) -> str | None:
    found = [key for key, pattern in patterns.items() if re.search(rf"\b(?:{pattern})\b", words)]
    return found[0] if len(found) == 1 else None
