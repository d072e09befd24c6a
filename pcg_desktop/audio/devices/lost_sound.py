"""Finds lost sound by the clock, for WASAPI, where PortAudio never reports an overflow."""

import math
from collections import deque

_LEAST_LOSS_S = 0.06  # blocks come in bursts, so their least delay varies by up to one block
_DRIFT = 0.005  # how much slower than the computer's clock a device's may run


class LostSound:
    """A late block is soon caught up with. Sound was lost only if even the promptest of the last few is late."""

    def __init__(self, blocks: int) -> None:
        self._delays: deque[float] = deque(maxlen=blocks)
        self._heard_s = 0.0
        self._usual_s = math.inf

    def is_shown_by(self, block_s: float, arrived_s: float) -> bool:
        """Takes each block's length and the time at which it came. A loss shows once, `blocks` later."""
        self._heard_s += block_s
        self._delays.append(arrived_s - self._heard_s)
        least = min(self._delays)
        if least > self._usual_s + _LEAST_LOSS_S:
            self._usual_s = least
            return True
        self._usual_s = min(least, self._usual_s + _DRIFT * block_s)
        return False
