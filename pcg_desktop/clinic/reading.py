"""Reading a recording's sound the way it was judged: the same channel, at the rate that was given."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from ..audio.files import Audio, AudioError, MissingRateError, read_audio, write_wav
from ..audio.formats import SOUND_SUFFIXES
from ..language import tr
from ..records.model import Recording

NEEDS_RATE = tr("Open it outside an exam, and use Correct ▸ Give the sample rate.")


def sound_of(recording: Recording) -> Audio:
    try:
        return read_audio(recording.path, recording.analysis.channel if recording.analysis else None, recording.rate)
    except MissingRateError as error:
        raise AudioError(f"{error} {NEEDS_RATE}") from None


@contextmanager
def standing_alone(recording: Recording) -> Iterator[Recording]:
    """To be copied into the records. A file that needs its header or a given rate becomes a WAV of what was judged."""
    audio = None if recording.path.suffix.lower() in SOUND_SUFFIXES else sound_of(recording)
    if audio is None or audio.stands_alone:
        yield recording
        return
    with tempfile.TemporaryDirectory() as folder:
        write_wav(path := Path(folder, "sound.wav"), audio.samples, round(audio.rate), "FLOAT")
        yield replace(recording, path=path, analysis=recording.analysis and replace(recording.analysis, channel=None))
