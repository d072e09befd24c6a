"""Reporting how far a long piece of work has come."""

from collections.abc import Callable

Progress = Callable[[float], object]  # called with the share that is done; it may raise to stop the work


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """The progress of a step that takes the whole from the share `start` to the share `end`."""
    return lambda share: progress(start + (end - start) * share)
