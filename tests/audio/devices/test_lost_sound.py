import math

import pytest

from pcg_desktop.audio.devices.lost_sound import LostSound

BLOCK_S = 0.04


def losses(arrival):
    """Of two minutes of blocks, each of which is complete at `due` and comes at `arrival(due)`."""
    lost = LostSound(25)
    return sum(lost.is_shown_by(BLOCK_S, 500 + arrival(BLOCK_S * number)) for number in range(1, 3000))


@pytest.mark.parametrize(
    "arrival",
    [
        lambda due: due * 1.003,
        lambda due: due * 0.997,
        lambda due: math.ceil(due / 0.125) * 0.125,
        lambda due: max(due, 5.6) if due > 5 else due,
        lambda due: max(due, 0.5),
    ],
    ids=["slow clock", "fast clock", "bursts", "a stall that the buffer covers", "a late start"],
)
def test_late_blocks_are_not_lost_sound(arrival):
    assert losses(arrival) == 0


@pytest.mark.parametrize(("when_s", "lost_s"), [(0.5, 0.3), (60, 0.08), (60, 3)])
def test_a_loss_shows_once(when_s, lost_s):
    assert losses(lambda due: due + lost_s * (due > when_s)) == 1
