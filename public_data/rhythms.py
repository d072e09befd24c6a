"""Strips of beat intervals, cut from the annotations of two ECG databases."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from .downloads import physionet
from .making import Making

DATABASES = {"afdb": (250, "qrs"), "mitdb": (360, "atr")}  # the sample rate, and the files that hold the beats
_STRIP_S = 30
_SHORTEST_S = 0.27  # of an interval
_LONGEST_S = 2.4
_MOST_OF_A_KIND = 40  # of strips from one record
_FEWEST_PREMATURE = 3
_LETTERS = dict.fromkeys("NLR", "N") | dict.fromkeys("AaJS", "A") | {"V": "V"}
_LETTERS |= dict.fromkeys("/fFEejQ!", "?")  # paced, fusion, escape and unknown beats, and flutter waves
_SINUS = {"(N", "(B", "(T"}  # alone, or with ventricular bigeminy or trigeminy

Strip = tuple[str, str, str]  # the rhythm, the beats' letters, and the intervals in ms


def rhythms(making: Making) -> None:
    """Writes strips.csv."""
    rows = [("record", "rhythm", "beats", "intervals_ms")]
    for database, (rate, beats_kind) in DATABASES.items():
        source = physionet(making.downloads, f"{database}/1.0.0")
        names = sorted(name for name in source.checksums or () if re.fullmatch(rf"\d+\.(atr|{beats_kind})", name))
        paths = source.files([name for name in names if making.wants(f"{database}/{Path(name).stem}")])
        for record in sorted({path.with_suffix("") for path in paths}):
            strips = _spread(list(_strips(record, rate, beats_kind)))
            rows += [(f"{database}/{record.name}", *strip) for strip in strips]
    making.write_table("strips.csv", rows)


def _strips(record: Path, rate: int, beats_kind: str) -> Iterator[Strip]:
    import wfdb  # slow to import

    annotations = wfdb.read_annotations(record, annotator="atr")
    changes = [at for at, note in enumerate(annotations.notes) if note.startswith("(")]
    changes_s = annotations.sample_indices[changes] / rate
    names = ["", *(annotations.notes[at].strip("\0 ") for at in changes)]  # the rhythm before the first is unknown
    if beats_kind == "atr":
        beats = [at for at, symbol in enumerate(annotations.symbols) if symbol in _LETTERS]
        times_s = annotations.sample_indices[beats] / rate
        letters = "".join(_LETTERS[annotations.symbols[at]] for at in beats)
    else:  # found by a detector, which does not say what kind they are
        times_s = wfdb.read_annotations(record, annotator=beats_kind).sample_indices / rate
        letters = "?" * len(times_s)
    for start_s in np.arange(0, times_s.max(initial=0), _STRIP_S):
        first, end = np.searchsorted(times_s, (start_s, start_s + _STRIP_S))
        intervals_s = np.diff(times_s[first:end])
        if intervals_s.sum() < _STRIP_S - 2 * _LONGEST_S:
            continue
        if intervals_s.min() < _SHORTEST_S or intervals_s.max() > _LONGEST_S:
            continue
        since, until = np.searchsorted(changes_s, times_s[[first, end - 1]], "right")
        rhythm = _rhythm(set(names[since : until + 1]), letters[first:end])
        if rhythm:
            yield rhythm, letters[first:end], " ".join(str(round(1000 * each)) for each in intervals_s)


def _rhythm(annotated: set[str], letters: str) -> str | None:
    if annotated == {"(AFIB"}:
        return "fibrillation"
    if "?" in letters or not annotated <= _SINUS:
        return None
    if annotated == {"(B"}:
        return "bigeminy"
    premature = len(letters) - letters.count("N")
    if not premature:
        return "regular"
    if premature >= _FEWEST_PREMATURE:
        return "premature beats"
    return None


def _spread(strips: list[Strip]) -> list[Strip]:
    """At most _MOST_OF_A_KIND of each rhythm, taken evenly from the whole record."""
    kinds = defaultdict(list)
    for place, (rhythm, *_) in enumerate(strips):
        kinds[rhythm].append(place)
    kept = []
    for places in kinds.values():
        evenly = np.linspace(0, len(places) - 1, min(len(places), _MOST_OF_A_KIND))
        kept += [places[round(at)] for at in evenly]
    return [strips[place] for place in sorted(kept)]
