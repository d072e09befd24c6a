"""What the worker does for the window. Imports are late, so that the window shows before scipy loads."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from ..analysis.result import Analysis
from ..audio.files import Audio, read_audio, write_wav
from ..audio.listening import LISTEN_RATE, Listening, render
from ..audio.simulated import SIMULATED_RATE, simulate_heart
from ..dsp.sampling import resample
from ..folders import data_folder

if TYPE_CHECKING:
    from ..analysis.views import Views


@dataclass(frozen=True, eq=False)
class Opened:
    audio: Audio
    analysis: Analysis
    views: "Views"


def warm_up() -> None:
    from ..analysis.models import bundled_models
    from ..api import analyze  # noqa: F401

    bundled_models()


def analyse(path: Path, site: str | None) -> Analysis:
    from ..api import analyze_file

    return analyze_file(path, site)


def open_recording(path: Path, site: str | None) -> Opened:
    from ..analysis.views import make_views
    from ..api import analyze

    audio = read_audio(path)
    samples = resample(audio.samples, audio.rate)
    analysis = replace(analyze(audio.samples, audio.rate, site), file=str(path))
    to_hear = Audio(resample(audio.samples, audio.rate, LISTEN_RATE), LISTEN_RATE)
    return Opened(to_hear, analysis, make_views(samples, analysis))


def write_example(murmur: bool) -> Path:
    path = data_folder("examples") / f"Simulated {'murmur' if murmur else 'normal heart'}.wav"
    write_wav(path, simulate_heart(murmur=murmur)[0], SIMULATED_RATE)
    return path


def export_audio(audio: Audio, listening: Listening, path: Path) -> Path:
    write_wav(path, render(audio.samples, audio.rate, listening), LISTEN_RATE)
    return path
