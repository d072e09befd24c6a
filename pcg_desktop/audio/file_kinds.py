"""Telling sound files from others, by their content where the name misleads."""

import re
from collections.abc import Iterable
from pathlib import Path

from ..language import tr

SUFFIXES = (".wav", ".flac", ".mp3", ".ogg", ".aif", ".aiff")
HEAD_BYTES = 16
_READABLE = rb"(?s)(RIFF|RIFX|RF64)....WAVE|fLaC|OggS|FORM....AIF|ID3[\x02-\x04]"
_UNDECODABLE = {
    rb"(?s)....ftyp(M4A|M4B|mp4|isom|3gp)": "M4A or MP4",
    rb"\xff[\xf1\xf9]": "AAC",
    rb"#!AMR": "AMR",
    rb"\x30\x26\xb2\x75": "WMA",
    rb"\x1a\x45\xdf\xa3": "WebM",
}


def why_undecodable(name: str, head: bytes) -> str:
    """The cause and the remedy, for a file that the decoder has refused."""
    if name.lower().endswith(".zsa"):
        return tr("it is in Littmann’s own .zsa format. Export it as WAV from the Littmann software.")
    for pattern, kind in _UNDECODABLE.items():
        if re.match(pattern, head):
            return tr("it is {kind} audio, which this app cannot decode. Convert it to WAV or FLAC.", kind=kind)
    if head.startswith(b"RIFF") or re.match(_READABLE, head):
        return tr("it is damaged, or compressed in a way that this app cannot decode. Export it again as PCM WAV.")
    return tr("it is not audio in a known format. Save the recording as WAV, FLAC, MP3, OGG or AIFF.")


def expand_folders(paths: Iterable[Path]) -> list[Path]:
    """Each folder replaced by the sound files below it, in name order. Undecodable ones are listed, to be named."""
    return [
        each for path in paths for each in (sorted(filter(_is_sound, path.rglob("*"))) if path.is_dir() else [path])
    ]


def _is_sound(path: Path) -> bool:
    if path.name.startswith("._") or not path.is_file():  # macOS side files
        return False
    if path.suffix.lower() in (*SUFFIXES, ".zsa", ".m4a"):
        return True
    try:
        with path.open("rb") as file:
            return bool(re.match(_READABLE, file.read(HEAD_BYTES)))
    except OSError:
        return False
