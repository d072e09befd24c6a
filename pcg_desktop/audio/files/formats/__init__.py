"""One reader for each family of file formats. The reader is chosen by the file's content wherever possible."""

import re
from pathlib import Path

from pcg_desktop.audio.files.source import AudioError, Source
from pcg_desktop.common.translation import tr

from . import ffmpeg, matlab, mp3, sndfile, text_table, wfdb

_HEAD_BYTES = 16
_RAW_SUFFIXES = (".raw", ".pcm")
SOUND_SUFFIXES = (
    *(".wav", ".wave", ".flac", ".mp3", ".mp2", ".ogg", ".oga", ".opus", ".aif", ".aiff", ".aifc", ".caf", ".au"),
    *(".w64", ".rf64", ".m4a", ".m4b", ".mp4", ".aac", ".3gp", ".3ga", ".3gpp", ".amr", ".mov", ".webm", ".weba"),
    *(".mka", ".mkv", ".wma", ".avi", ".zsa", *_RAW_SUFFIXES),
)
_SNDFILE_MAGIC = rb"(?s)(RIFF|RIFX|RF64)....WAVE|riff\x2e\x91|fLaC|FORM....AIF|\.snd|dns\.|NIST_1A|Creative Voice"
_CONTAINER_MAGIC = rb"OggS|caff"  # libsndfile knows only some of the codecs that these can hold
_FFMPEG_MAGIC = (
    rb"(?s)....(ftyp(?!hei|mif1|avif)|moov|mdat|wide\0)|\xff[\xf0\xf1\xf8\xf9]|#!AMR|\x30\x26\xb2\x75"
    rb"|\x1a\x45\xdf\xa3|RIFF....AVI "
)


def open_source(path: Path, rate: float | None) -> Source:
    """Opens a file with the reader that fits it. `rate` is used only if the file states none."""
    head = _head(path)
    if not path.stat().st_size:
        raise AudioError(tr("the file is empty. Record or copy it again."))
    source = _read_by_content(path, head, rate)
    if source is None:
        raise AudioError(_why_unread(path, head))
    return source


def _read_by_content(path: Path, head: bytes, rate: float | None) -> Source | None:
    if re.match(_SNDFILE_MAGIC, head):
        return sndfile.read(path)
    header = wfdb.header_of(path)
    if header:
        return wfdb.read(header, rate)
    if re.match(_CONTAINER_MAGIC, head):
        return sndfile.read(path) or ffmpeg.read(path)
    if re.match(_FFMPEG_MAGIC, head):
        return ffmpeg.read(path)
    if matlab.is_matlab(path, head):
        return matlab.read(path, rate)
    if text_table.is_table(path):
        return text_table.read(path, rate)
    return mp3.read(path) or sndfile.read(path)


def holds_samples(path: Path) -> bool:
    """A quick test for a recording. The short tables and MATLAB files that annotate recordings do not pass it."""
    head = _head(path)
    starts_as_sound = any(re.match(each, head) for each in (_SNDFILE_MAGIC, _CONTAINER_MAGIC, _FFMPEG_MAGIC, mp3.START))
    if starts_as_sound or wfdb.header_of(path):
        return True
    if matlab.is_matlab(path, head):
        return matlab.holds_samples(path)
    return text_table.holds_samples(path)


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        mp3.skip_tag(file)
        return file.read(_HEAD_BYTES)


def _why_unread(path: Path, head: bytes) -> str:
    suffix = path.suffix.lower()
    if suffix == ".zsa":
        return tr("it is in Littmann’s own .zsa format. Export it as WAV from the Littmann software.")
    if head.startswith(b"RIFF") or re.match(_SNDFILE_MAGIC, head):
        return sndfile.UNDECODABLE
    if suffix in (*_RAW_SUFFIXES, ".dat"):
        return tr("it has no header to say how its samples are stored. Put its .hea file beside it, or save it as WAV.")
    if suffix in (".xls", ".xlsx", ".ods"):
        return tr("it is a workbook. Save the samples as CSV.")
    return tr("it is not audio in a known format. Save the recording as WAV, FLAC, MP3 or M4A.")
