"""Viterbi decoding of a hidden semi-Markov model whose states follow each other in a ring."""

from collections.abc import Sequence
from itertools import chain, repeat

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view


def decode_ring(log_emission: np.ndarray, shortest: Sequence[int], log_duration: Sequence[np.ndarray]) -> np.ndarray:
    """The best path, as rows of (start, exclusive end, state).

    `log_emission` is frames by states. `log_duration[j][k]` scores a stay of `shortest[j] + k` frames
    in state j. The first and the last stay may be cut short by the ends of the signal.
    """
    frames, states = log_emission.shape
    longest = [low + len(scores) - 1 for low, scores in zip(shortest, log_duration, strict=True)]
    lap, lead = sum(shortest), max(longest)
    end = lead + frames
    total = np.zeros((states, end + 2 * lap + lead + 1))
    total[:, lead + 1 : end + 1] = np.cumsum(log_emission.T, axis=1)
    total[:, end + 1 :] = total[:, end : end + 1]
    handover = total - np.roll(total, -1, axis=0)

    # entry[j, t]: the best score of entering j at t, less j's emissions before t. Free before the start.
    entry = np.zeros_like(total)
    windows = [sliding_window_view(entry[j], len(log_duration[j])) for j in range(states)]
    backwards = [scores[::-1].copy() for scores in log_duration]

    # No state returns within one lap, so a lap's worth of frames can be solved at a time. The time goes on numpy's
    # cost for each call, so the laps are cut beforehand and nothing is allocated within the loop.
    laps, first, by_state = -(-frames // lap), lead + 1, []
    for j in range(states):
        last = first + sum(shortest[: j + 1])
        stays, following = windows[j][first - longest[j] :], entry[(j + 1) % states]
        following[first:last] = (stays[: last - first] + backwards[j]).max(axis=1) + handover[j, first:last]
        later = (stays[last - first :], handover[j, last:], following[last:])
        in_laps = (each[: laps * lap].reshape(laps, lap, *each.shape[1:]) for each in later)
        scores, sums = np.tile(backwards[j], (lap, 1)), np.empty((lap, len(backwards[j])))
        bounds = np.arange(lap) * len(backwards[j])
        by_state.append(zip(*in_laps, repeat((scores, sums, sums.ravel(), bounds)), strict=False))
    add, best_of_rows = np.add, np.maximum.reduceat
    for stays, gains, solved, (scores, sums, flat, bounds) in chain.from_iterable(zip(*by_state, strict=True)):
        add(stays, scores, sums)
        add(best_of_rows(flat, bounds), gains, solved)

    endings = []
    for j in range(states):
        stays = np.concatenate([np.full(shortest[j] - 1, -np.inf), log_duration[j]])
        at_least = np.maximum.accumulate(stays[::-1])
        scores = entry[j, end - longest[j] : end] + at_least + total[j, end]
        endings.append((scores.max(), j, end - longest[j] + int(scores.argmax())))
    _, state, start = max(endings)
    path = [(start, end, state)]
    while start > lead:
        state, stop = (state - 1) % states, start
        first = stop - longest[state]
        start = first + int((windows[state][first] + backwards[state]).argmax())
        path.append((start, stop, state))
    rows = np.array(path[::-1])
    rows[:, :2] = np.maximum(rows[:, :2] - lead, 0)
    return rows
