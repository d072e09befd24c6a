"""Viterbi decoding of a hidden semi-Markov model whose states follow each other in a ring."""

from collections.abc import Iterator, Sequence
from itertools import chain, repeat
from math import ceil

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view


def decode_ring(log_emission: np.ndarray, shortest: Sequence[int], log_duration: Sequence[np.ndarray]) -> np.ndarray:
    """The best path, as rows of (start, exclusive end, state).

    `log_emission` is frames by states. `log_duration[j][k]` scores a stay of `shortest[j] + k` frames
    in state j. The first and the last stay may be cut short by the ends of the signal.
    """
    trellis = _Trellis(log_emission, shortest, log_duration)
    trellis.fill()
    return trellis.best_path()


class _Trellis:
    """The best score of entering each state at each time.

    Time is padded in front by the longest stay. Entering is free there, so the first stay may have begun before the
    signal did. It is padded behind so that `fill` can run on to the end of a lap.
    """

    def __init__(self, log_emission: np.ndarray, shortest: Sequence[int], log_duration: Sequence[np.ndarray]) -> None:
        self.frames, self.states = log_emission.shape
        self.shortest = shortest
        self.longest = [low + len(scores) - 1 for low, scores in zip(shortest, log_duration, strict=True)]
        self.log_duration = log_duration
        self.lap = sum(shortest)  # the least time in which a state can return
        self.start = max(self.longest)
        self.end = self.start + self.frames

        # emitted[j, t]: the sum of j's emissions before t. A stay's emissions are the difference of two of these.
        self.emitted = np.zeros((self.states, self.end + 2 * self.lap + self.start + 1))
        self.emitted[:, self.start + 1 : self.end + 1] = np.cumsum(log_emission.T, axis=1)
        self.emitted[:, self.end + 1 :] = self.emitted[:, [self.end]]
        # entry[j, t]: the best score of entering j at t, less emitted[j, t].
        self.entry = np.zeros_like(self.emitted)

    def fill(self) -> None:
        """Solves, for each state j and each time t:

            entry[j + 1, t] = best over d of (entry[j, t - d] + the score of staying d) + handover[j, t]

        This is dense for speed; tests/dsp/test_fast_paths.py has its plain twin. No state returns within a lap, so a
        lap's worth of times is solved at once. The time goes on numpy's cost for each call, so the laps are cut
        beforehand, as views of `entry`, and the loop writes into arrays that already exist.
        """
        handover = self.emitted - np.roll(self.emitted, -1, axis=0)
        by_state = [self._laps_of(state, handover[state]) for state in range(self.states)]
        in_turn = chain.from_iterable(zip(*by_state, strict=True))
        add, best_of_rows = np.add, np.maximum.reduceat
        for entries, handovers, solved, (scores, sums, flat_sums, row_starts) in in_turn:
            add(entries, scores, sums)  # the third argument takes the result
            add(best_of_rows(flat_sums, row_starts), handovers, solved)

    def _laps_of(self, state: int, handover: np.ndarray) -> Iterator[tuple]:
        """Solves the first times of leaving `state`, and gives the arguments of `fill`'s loop for each later lap.

        Each state runs ahead of the one before it by its shortest stay, so that a lap needs only what is solved.
        """
        scores = self.log_duration[state][::-1].copy()  # the longest stay first, since it was entered first
        first = self.start + 1
        # Row k holds the entries from which the state can be left at time first + k.
        entries = sliding_window_view(self.entry[state], len(scores))[first - self.longest[state] :]
        handovers = handover[first:]
        solved = self.entry[(state + 1) % self.states, first:]

        ahead = sum(self.shortest[: state + 1])
        solved[:ahead] = (entries[:ahead] + scores).max(axis=1) + handovers[:ahead]

        laps = ceil(self.frames / self.lap)
        later = slice(ahead, ahead + laps * self.lap)
        sums = np.empty((self.lap, len(scores)))
        row_starts = np.arange(self.lap) * len(scores)
        return zip(
            entries[later].reshape(laps, self.lap, len(scores)),
            handovers[later].reshape(laps, self.lap),
            solved[later].reshape(laps, self.lap),
            repeat((np.tile(scores, (self.lap, 1)), sums, sums.ravel(), row_starts)),
            strict=False,
        )

    def best_path(self) -> np.ndarray:
        """Follows the best entries back from the signal's end."""
        _, state, start = max(self._best_ending(state) for state in range(self.states))
        path = [(start, self.end, state)]
        longest_first = [scores[::-1].copy() for scores in self.log_duration]
        while start > self.start:
            end = start
            state = (state - 1) % self.states
            earliest, latest = end - self.longest[state], end - self.shortest[state]
            scores = self.entry[state, earliest : latest + 1] + longest_first[state]
            start = earliest + int(scores.argmax())
            path.append((start, end, state))
        rows = np.array(path[::-1])
        rows[:, :2] = np.maximum(rows[:, :2] - self.start, 0)  # without the padding
        return rows

    def _best_ending(self, state: int) -> tuple[float, int, int]:
        """The score, the state and the start of the best last stay in `state`.

        The signal's end cuts it short, so it scores as the best stay that is at least as long.
        """
        too_short = np.full(self.shortest[state] - 1, -np.inf)
        by_length = np.concatenate([too_short, self.log_duration[state]])
        at_least = np.maximum.accumulate(by_length[::-1])
        earliest = self.end - self.longest[state]
        scores = self.entry[state, earliest : self.end] + at_least + self.emitted[state, self.end]
        return scores.max(), state, earliest + int(scores.argmax())
