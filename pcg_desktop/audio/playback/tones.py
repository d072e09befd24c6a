"""Soft tones that tell a clinician whose eyes are on the patient how a site went."""

import numpy as np

from .listening_filters import LISTEN_RATE
from .player import Speaker, SpeakerThread

# Notes in Hz. All lie above the analysed band, since the stethoscope picks them up too.
NEXT_SITE = 1175, 1568
ALL_DONE = 1175, 1480, 1760, 2349
TRY_AGAIN = 1397, 1245, 1109
_NOTE_S = 0.16
_LEVEL = 0.12
_TAIL_S = 0.3  # of silence, which flushes the last note from the buffer


def chime(notes: tuple[int, ...]) -> np.ndarray:
    """The notes, given in hertz, one after the other at LISTEN_RATE."""
    time = np.arange(round(_NOTE_S * LISTEN_RATE)) / LISTEN_RATE
    swell = np.sin(np.pi * np.sqrt(time / _NOTE_S)) ** 2
    return np.concatenate([_LEVEL * swell * np.sin(2 * np.pi * hz * time) for hz in notes])


class Chime(SpeakerThread):
    def __init__(self, notes: tuple[int, ...]) -> None:
        super().__init__()
        self._notes = notes

    def _feed(self, speaker: Speaker) -> None:
        silence = round((speaker.latency_s + _TAIL_S) * LISTEN_RATE)
        speaker.write(np.pad(chime(self._notes), (0, silence)))
