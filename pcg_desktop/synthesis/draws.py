"""Kinds of random draw that the composed sounds share.

A seed gives the same sound only while the draws keep their order. Throughout the package, a range that starts below
zero and is then cut off there, as in `max(rng.uniform(-0.5, 0.5), 0)`, leaves some sounds without the effect.
"""

from typing import TypeVar

import numpy as np

_Choice = TypeVar("_Choice")


def log_uniform(low: float, high: float, rng: np.random.Generator) -> float:
    """Every octave between the two is as likely."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def either(chance: float, first: _Choice, second: _Choice, rng: np.random.Generator) -> _Choice:
    """The `first` with this chance, or else the `second`."""
    if rng.random() < chance:
        return first
    return second


def random_angle(rng: np.random.Generator) -> float:
    """In radians, anywhere in a little over one turn."""
    return rng.uniform(0, 7)
