"""MATLAB and Octave files: which variables are the channels, and which gives their rate."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from pcg_desktop.audio.files.channels import most_heart_like
from pcg_desktop.audio.files.signal_names import heart_candidates, names_a_heart_sound, names_another_signal, words_of
from pcg_desktop.audio.files.source import LOWEST_RATE, MOST_CHANNELS, AudioError, Source, check_limits
from pcg_desktop.common.translation import tr

from .columns import FEWEST_SAMPLES, RATE_NAME, Columns, columns_source, is_rate_name
from .matlab_variables import Variable, variables_of

_TIME_WORDS = {"t", "time", "times", "timestamp", "timestamps"}
_MOST_SIGNALS = 200
_MOST_NAMED = 8
_Rates = dict[Variable, float | None]


def is_matlab(path: Path, head: bytes) -> bool:
    """`head` is the file's first bytes."""
    return head.startswith(b"MATLAB ") or (path.suffix.lower() == ".mat" and 0 in head[:4])  # version 4 has no mark


def holds_samples(path: Path) -> bool:
    """Whether any variable is long enough for a recording. None is loaded."""
    try:
        return any(each.size >= FEWEST_SAMPLES for each in variables_of(path))
    except AudioError:
        return True  # reading it will name the cause


def read(path: Path, rate: float | None) -> Source:
    """The heart sound, and the variables that were sampled with it. `rate` is used only if the file states none."""
    variables = variables_of(path)
    signals = [each for each in variables if each.size >= FEWEST_SAMPLES and len(each.shape) <= 2]
    if not signals:
        raise AudioError(tr("none of its variables is a row of samples."))
    if len(signals) > _MOST_SIGNALS:
        raise AudioError(tr("it holds too many variables. Save one recording a file."))
    scalars = [each for each in variables if each.size == 1]
    rates = _rates(scalars, signals)
    sounds = [each for each in signals if not _is_time(each)] or signals

    groups = []
    sources = []
    for lead in _leads(sounds, rates):
        group = [each for each in signals if _is_sampled_with(each, lead, rates)]
        groups.append(group)
        sources.append(_source(group, rates[lead], rate))
    best = most_heart_like(sources)
    others = [each.name for each in sounds if each not in groups[best]]
    if others:
        names = ", ".join(others[:_MOST_NAMED])
        sources[best].warn(tr("Variables of another length or rate were not analysed: {names}.", names=names))
    return sources[best]


def _leads(sounds: Sequence[Variable], rates: _Rates) -> list[Variable]:
    """The longest that may be the heart sound. If they have several rates, the longest at each: the sound decides."""
    candidates = [sounds[at] for at in heart_candidates([each.name for each in sounds])]
    candidates.sort(key=lambda each: -each.length)
    longest_at = {}
    for each in reversed(candidates):
        if (rates[each] or 0) >= LOWEST_RATE:
            longest_at[rates[each]] = each
    if len(longest_at) > 1:
        return list(longest_at.values())
    return candidates[:1]


def _is_time(variable: Variable) -> bool:
    return bool(_TIME_WORDS.intersection(words_of(variable.name.rpartition(".")[2])))


def _is_sampled_with(variable: Variable, lead: Variable, rates: _Rates) -> bool:
    if variable.length != lead.length:
        return False
    is_another_signal = names_another_signal(variable.name)
    if _is_time(variable) and is_another_signal and not names_another_signal(lead.name):
        return False  # such as the ECG's times
    if not rates[variable] or rates[variable] == rates[lead]:
        return True
    return not rates[lead] and not is_another_signal


def _source(group: Sequence[Variable], stated_rate: float | None, rate: float | None) -> Source:
    def blocks() -> Iterator[np.ndarray]:
        for parts in zip(*(each.blocks() for each in group), strict=True):
            with np.errstate(invalid="ignore"):  # a signalling NaN
                yield np.hstack(parts, dtype=np.float64)

    names = []
    for each in group:
        rows = each.size // each.length
        if rows > MOST_CHANNELS + 1:  # one may be the times
            raise AudioError(tr("its variable {name} holds many rows. Save one recording a file.", name=each.name))
        if rows == 1:
            names.append(each.name)
        else:
            names += [f"{each.name} {at + 1}" for at in range(rows)]
    if len(names) > 2 * MOST_CHANNELS:  # too many even if half of them are times
        check_limits(0, LOWEST_RATE, len(names))
    return columns_source(Columns(names, group[0].length, blocks, stated_rate), rate)


def _rates(scalars: Sequence[Variable], signals: Sequence[Variable]) -> _Rates:
    """Each signal's own rate. None if the file gives it none, or several that differ.

    A rate belongs to the signals whose names share the most words with its own: `pcg.fs`, `fs_pcg` and `fs.pcg` to
    `pcg`, and a plain `fs` to all. Of its rates, a signal takes the one that shares the most.
    """
    words = {each: set(words_of(each.name)) for each in signals}
    offers: dict[Variable, list[tuple[int, float]]] = {each: [] for each in signals}
    for scalar in scalars:
        owner = _owner_words(scalar.name)
        if owner is None:
            continue
        value = _value(scalar)
        own_words = set(words_of(scalar.name))
        most_shared = max(len(own_words & each) for each in words.values())
        for signal in signals:
            may_be_sound = not names_another_signal(signal.name)
            if len(own_words & words[signal]) < most_shared:
                continue
            if may_be_sound and names_another_signal(scalar.name):
                continue
            if may_be_sound and names_a_heart_sound(scalar.name):
                offers[signal].append((most_shared + 1, value))
            elif owner <= words[signal]:
                offers[signal].append((most_shared, value))
    return {signal: _best_offer(each) for signal, each in offers.items()}


def _best_offer(offers: list[tuple[int, float]]) -> float | None:
    """Each is a rank and a rate. None unless those of the highest rank agree."""
    highest = max((rank for rank, _ in offers), default=0)
    values = {value for rank, value in offers if rank == highest}
    if len(values) != 1:
        return None
    return values.pop()


def _owner_words(name: str) -> set[str] | None:
    """The words by which a rate's name says whose it is, as "ecg" in `fs_ecg`. None if it is not a rate's name."""
    parent, _, last = name.rpartition(".")
    if is_rate_name(last):
        return set()
    if re.fullmatch(rf"(?i){RATE_NAME}", parent.rpartition(".")[2]):
        return set(words_of(last))
    words = " ".join(words_of(last))
    rest, found = re.subn(rf"\b{RATE_NAME}\b", "", words)
    if not found and (names_a_heart_sound(last) or names_another_signal(last)):
        rest, found = re.subn(r"(?<!heart )\b(rate|freq|frequency)\b", "", words)
    if not found:
        return None
    return set(rest.split()) - {"hz"}


def _value(scalar: Variable) -> float:
    return float(next(scalar.blocks()).item())
