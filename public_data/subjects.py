"""The subjects that the bundled models used, and which of them a data folder holds."""

import re
from functools import cache
from pathlib import Path


@cache
def listed() -> dict[str, frozenset[str]]:
    """The IDs in subjects.txt, by set."""
    text = re.sub(r"#.*", "", Path(__file__).with_name("subjects.txt").read_text("utf-8"))
    return {name: frozenset(ids.split()) for name, ids in re.findall(r"\[(.+)\]([^[]*)", text)}


def subject_of(set_name: str, file: Path) -> str:
    """The ID under which a sound file is listed: its patient's, or else its own."""
    parts = file.stem.split("_")
    match set_name:
        case "circor":
            return parts[0]
        case "bmd-hs" | "noise/ambient":
            return parts[1]
        case "yaseen" | "senssmarttech":
            return file.stem.removeprefix("New_").removesuffix("_pcg")
        case "teaching":
            return f"{file.parent.name}/{file.stem}"
    return file.stem


def held(data: Path, set_name: str) -> set[str]:
    """The IDs that a data folder has of one set."""
    strips = data / set_name / "strips.csv"
    if strips.is_file():
        return {line.partition(",")[0] for line in strips.read_text("utf-8").splitlines()[1:]}
    return {subject_of(set_name, file) for file in (data / set_name).rglob("*.flac")}


def lacking(data: Path, set_name: str) -> list[str]:
    """The listed IDs that a data folder does not have."""
    return sorted(listed()[set_name] - held(data, set_name))
