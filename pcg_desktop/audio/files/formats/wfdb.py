"""PhysioNet's WFDB records: a text header, `.hea`, that describes the signal files beside it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count, repeat
from pathlib import Path

import numpy as np
import soundfile

from pcg_desktop.audio.files.channels import most_heart_like
from pcg_desktop.audio.files.signal_names import heart_candidates
from pcg_desktop.audio.files.source import (
    BLOCK_FRAMES,
    CUT_OFF,
    LOWEST_RATE,
    MOST_CHANNELS,
    AudioError,
    Source,
    check_limits,
    given_rate,
)
from pcg_desktop.common.translation import tr

from .wfdb_samples import BITS, PACKING, unpacked

_NUMBER = r"\+?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?"
_RECORD = (
    r"[^\s/]+\s+(?P<signals>\d{1,4})"
    rf"(?:\s+(?P<rate>{_NUMBER})(?:[/(]\S*)?(?:\s+(?P<frames>\d{{1,15}}))?)?(?:\s|$)"
)
_SIGNAL = (
    r"(?P<file>[^\s/\\]+)\s+(?P<format>\d{1,3})(?:x(?P<per_frame>[1-9]\d{0,3}))?(?::(?P<skew>\d{1,9}))?"
    r"(?:\+(?P<offset>\d{1,12}))?(?:\s+[-+.\d]\S*){0,6}(?:\s+(?P<name>.*))?$"
)
_FLAC = (508, 516, 524)  # formats
_DIFFERENCES = 8  # the format that stores each sample's change from the last
_LONGEST_HEADER = 100_000  # characters
_MOST_NAMED = 8
_SOUND_FILES = (".wav", ".flac")


@dataclass(frozen=True)
class _Signal:
    path: Path | None  # None for a null signal, which the header lists but no file holds
    format: int
    per_frame: int  # its samples in each frame: its rate is this many times the record's
    skew: int  # frames by which it lags in its file
    offset: int
    name: str


@dataclass(frozen=True)
class _Header:
    frame_rate: float | None
    frames: int  # 0 if it does not say
    signals: list[_Signal]

    def sharing(self, path: Path) -> list[_Signal]:
        """The signals that lie in one file. The first gives the format and the offset of all."""
        return [each for each in self.signals if each.path == path]


def header_of(path: Path) -> Path | None:
    """The file's WFDB header: the file itself, or a header of the same name that lists it. Otherwise None."""
    if path.suffix.lower() == ".hea":
        return path
    header = path.with_suffix(".HEA" if path.suffix.isupper() else ".hea")
    if path in _signal_files(header):
        return header
    return None


def companion_files(header: Path) -> list[Path]:
    """The files to omit from a folder's listing, so that the record appears once: as its sound file, or its header."""
    files = _signal_files(header)
    others = [each for each in files if each.suffix.lower() not in _SOUND_FILES]
    if others == files:
        return others
    return [header, *others]


def read(path: Path, rate: float | None) -> Source:
    """The channels are the signals that share the heart sound's rate."""
    header = _parsed(path)
    if header is None:
        raise AudioError(tr("it is not the header of a WFDB record in one segment."))
    signals = header.signals
    candidates = heart_candidates([each.name for each in signals])
    hearts = [signals[at] for at in candidates if signals[at].path]
    if not hearts:
        raise AudioError(tr("its header lists a null signal (~) for the sound, so the record holds none."))
    speeds = sorted({each.per_frame for each in hearts}, reverse=True)
    frame_rate = header.frame_rate or given_rate(rate) / speeds[0]
    fast_enough = [each for each in speeds if each * frame_rate >= LOWEST_RATE]
    groups = [_group(signals, hearts, speed) for speed in fast_enough or speeds[:1]]
    sources = [_source(header, group, frame_rate) for group in groups]
    best = most_heart_like(sources)
    others = []
    for group in groups:
        if group is not groups[best]:
            others += [signals[at].name or str(at) for at in group]
    if others:
        names = ", ".join(others[:_MOST_NAMED])
        sources[best].warn(tr("Signals at another rate were not analysed: {names}.", names=names))
    return sources[best]


def _group(signals: Sequence[_Signal], hearts: Sequence[_Signal], per_frame: int) -> list[int]:
    """The indices of the signals at one rate. If they are too many, only those that may be the heart sound."""
    group = [at for at, each in enumerate(signals) if each.per_frame == per_frame]
    if len(group) > MOST_CHANNELS:
        return [at for at in group if signals[at] in hearts]
    return group


def _source(header: _Header, group: Sequence[int], frame_rate: float) -> Source:
    signals = [header.signals[at] for at in group]
    per_frame = signals[0].per_frame
    check_limits(header.frames * per_frame, frame_rate * per_frame, len(group))
    held = min(_frames_held(header, each) for each in signals if each.path)
    frames = min(header.frames or held, held)
    check_limits(frames * per_frame, frame_rate * per_frame, len(group))
    step = max(BLOCK_FRAMES // sum(each.per_frame for each in header.signals), 1)

    def blocks() -> Iterator[np.ndarray]:
        columns = [_samples(header, at, step) for at in group]
        for start in range(0, frames, step):
            block = np.full((min(step, frames - start) * per_frame, len(group)), np.nan)
            for column, reader in enumerate(columns):
                samples = next(reader)[: len(block)]
                block[: len(samples), column] = samples  # a skewed signal ends early
            yield block

    source = Source(frame_rate * per_frame, len(group), blocks, [each.name for each in signals], stands_alone=False)
    if frames < header.frames:
        source.warn(CUT_OFF)
    return source


def _signal_files(path: Path) -> list[Path]:
    try:
        header = _parsed(path)
    except OSError:
        return []
    if header is None:
        return []
    return [each.path for each in header.signals if each.path]


def _parsed(path: Path) -> _Header | None:
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        text = file.read(_LONGEST_HEADER).replace("\0", "")
    lines = [line for line in map(str.strip, text.splitlines()) if line and not line.startswith("#")]
    if not lines:
        return None
    record = re.match(_RECORD, lines[0])
    if not record:
        return None
    stated = int(record["signals"])
    matches = [re.match(_SIGNAL, line) for line in lines[1 : 1 + stated]]
    signals = [_signal(each, path.parent) for each in matches if each]
    if not signals or len(signals) != stated:
        return None
    return _Header(float(record["rate"] or 0) or None, int(record["frames"] or 0), signals)


def _signal(line: re.Match[str], folder: Path) -> _Signal:
    is_null = line["file"] == "~" or int(line["format"]) == 0
    return _Signal(
        path=None if is_null else folder / line["file"],
        format=int(line["format"]),
        per_frame=int(line["per_frame"] or 1),
        skew=int(line["skew"] or 0),
        offset=int(line["offset"] or 0),
        name=line["name"] or "",
    )


def _frames_held(header: _Header, signal: _Signal) -> int:
    """How many frames the signal's file holds, from its size alone."""
    assert signal.path
    sharing = header.sharing(signal.path)
    kind = sharing[0].format
    if not signal.path.is_file():
        raise AudioError(tr("its signal file, {name}, is missing. Put it beside the header.", name=signal.path.name))
    if kind in _FLAC:
        with _flac(signal.path, len(sharing)) as sound:
            return max(sound.frames - sharing[0].offset, 0) // signal.per_frame
    if kind not in BITS:
        raise AudioError(tr("WFDB format {format} cannot be decoded. Convert it to format 16.", format=kind))
    samples, size = PACKING[kind]
    stored = max(signal.path.stat().st_size - sharing[0].offset, 0)
    return stored * samples // size // sum(each.per_frame for each in sharing)


def _samples(header: _Header, index: int, step: int) -> Iterator[np.ndarray]:
    """One signal, `step` frames at a time, and empty blocks after its end. Samples marked as invalid become NaN."""
    signal = header.signals[index]
    if signal.path is None:
        return repeat(np.zeros(step * signal.per_frame))
    sharing = header.sharing(signal.path)
    position = sum(each.path == signal.path for each in header.signals[:index])
    kind = sharing[0].format
    if kind in _FLAC:
        return _flac_samples(signal.path, sharing, position, step)
    blocks = _packed_samples(signal.path, sharing, position, step)
    if kind == _DIFFERENCES:
        return _summed(blocks)
    if signal.path.suffix.lower() in _SOUND_FILES:  # there the lowest value is only a clipped sample
        return blocks
    invalid = -(2 ** (BITS[kind] - 1))
    return (np.where(each == invalid, np.nan, each) for each in blocks)


def _flac_samples(path: Path, sharing: Sequence[_Signal], position: int, step: int) -> Iterator[np.ndarray]:
    signal = sharing[position]
    with _flac(path, len(sharing)) as sound:
        try:
            sound.seek(min(sharing[0].offset + signal.skew * signal.per_frame, sound.frames))
            while True:
                yield sound.read(step * signal.per_frame, always_2d=True)[:, position]
        except soundfile.SoundFileError:
            raise _damaged(path) from None


def _packed_samples(path: Path, sharing: Sequence[_Signal], position: int, step: int) -> Iterator[np.ndarray]:
    """Each frame of the file holds the samples of all the signals that share it, one signal after the other."""
    signal = sharing[position]
    kind = sharing[0].format
    width = sum(each.per_frame for each in sharing)
    first = sum(each.per_frame for each in sharing[:position])
    pack_samples, pack_bytes = PACKING[kind]
    packs_a_block = step * width // pack_samples + 2  # a block may start and end within a pack
    with path.open("rb") as file:
        for frame in count(signal.skew, step):
            packs_before, skipped = divmod(frame * width, pack_samples)
            file.seek(sharing[0].offset + packs_before * pack_bytes)
            values = unpacked(file.read(packs_a_block * pack_bytes), kind)[skipped:]
            rows = min(step, len(values) // width)
            frames = values[: rows * width].reshape(rows, width)
            yield frames[:, first : first + signal.per_frame].ravel().astype(np.float64)


def _summed(blocks: Iterator[np.ndarray]) -> Iterator[np.ndarray]:
    level = 0.0
    for differences in blocks:
        yield level + np.cumsum(differences)
        level += differences.sum()


def _flac(path: Path, signals: int) -> soundfile.SoundFile:
    try:
        sound = soundfile.SoundFile(path)
    except (soundfile.SoundFileError, TypeError):
        raise _damaged(path) from None
    if sound.channels < signals:
        sound.close()
        raise _damaged(path)
    return sound


def _damaged(path: Path) -> AudioError:
    return AudioError(tr("its signal file, {name}, is damaged.", name=path.name))
