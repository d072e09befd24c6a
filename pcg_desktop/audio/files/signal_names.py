"""What the names of a file's signals say: which is the heart sound, and which is an ECG or another signal."""

import re
from collections.abc import Sequence

_HEART_SOUND = r"pcg|phono|steth|heart ?sound"
_OTHER_SIGNAL = r"e[ck]g|\b(ppg|pleth|resp|respiration|emg|eeg|abp|spo|ml ?i+|lead (i+|av[rlf]|v))\b"


def words_of(name: str) -> list[str]:
    """In lower case: "rec.ecgLead2" gives rec, ecg, lead and 2."""
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def names_a_heart_sound(name: str) -> bool:
    """Such as "PCG" or "stethoscope"."""
    return bool(re.search(_HEART_SOUND, " ".join(words_of(name))))


def names_another_signal(name: str) -> bool:
    """Such as "ECG", "lead II" or "pleth"."""
    return bool(re.search(_OTHER_SIGNAL, " ".join(words_of(name))))


def heart_candidates(names: Sequence[str]) -> list[int]:
    """The signals named as a heart sound; else those not named as something else; else all.

    Words that all names share say nothing, as in `pcg_study.ecg` and `pcg_study.sound`.
    """
    shared = set.intersection(*(set(words_of(name)) for name in names))
    own = [_without(shared, name) for name in names]
    hearts = [at for at, name in enumerate(own) if names_a_heart_sound(name)]
    unnamed = [at for at, name in enumerate(own) if not names_another_signal(name)]
    return hearts or unnamed or list(range(len(names)))


def _without(words: set[str], name: str) -> str:
    return " ".join(word for word in words_of(name) if word not in words)
