"""What the worker does for the window. Imports are late, so that the window shows before scipy loads."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..analysis.result import Analysis, Correction
from ..audio.files import Audio, read_audio, write_wav
from ..audio.listening import LISTEN_RATE, Listening, render
from ..audio.simulated import SIMULATED_RATE, simulate_heart
from ..dsp.sampling import RATE, resample
from ..folders import data_folder
from ..language import tr
from .bridge.model import Take
from .bridge.store import Store

if TYPE_CHECKING:
    from ..analysis.views import Views


@dataclass(frozen=True, eq=False)
class Opened:
    audio: Audio
    analysis: Analysis
    views: "Views"


def warm_up() -> None:
    from ..analysis.views import make_views

    samples = resample(simulate_heart(3)[0], SIMULATED_RATE)
    make_views(samples, check_live(samples))


def check_live(samples: np.ndarray) -> Analysis:
    return _analyse(Audio(samples, RATE), None)


def analysed(store: Store, take: Take, audio: Audio | None = None) -> Analysis:
    """The stored result if there is one: only the clinician asks for a new one."""
    if take.id and (stored := store.take(take.id).analysis):
        return stored
    analysis = _analyse(audio or read_audio(take.path), take.site)
    if take.id:
        store.add_analysis(take.id, analysis)
    return replace(analysis, file=None if take.id else str(take.path))


def open_take(store: Store, take: Take) -> Opened:
    from ..analysis.views import make_views

    audio = read_audio(take.path)
    analysis = analysed(store, take, audio)
    return Opened(audio, analysis, make_views(resample(audio.samples, audio.rate), analysis))


def revise(store: Store, take_id: str, add: Correction | None = None, undo: bool = False) -> None:
    """Stores one more analysis, by today's model, with the corrections so far and this change to them."""
    take = store.take(take_id)
    audio = read_audio(take.path)
    latest = analysed(store, take, audio)
    corrections = (*latest.corrections[: -1 if undo else None], *([add] if add else []))
    revised = _analyse(audio, latest.site, corrections)
    if corrections and revised.model != latest.model:  # the new model's own word goes on record too
        store.add_analysis(take_id, _analyse(audio, latest.site))
    store.add_analysis(take_id, revised)


def write_example(murmur: bool) -> Path:
    name = tr("Simulated murmur") if murmur else tr("Simulated normal heart")
    path = data_folder("examples") / f"{name}.wav"
    write_wav(path, simulate_heart(murmur=murmur)[0], SIMULATED_RATE)
    return path


def export_audio(audio: Audio, listening: Listening, path: Path) -> None:
    write_wav(path, render(audio.samples, audio.rate, listening), LISTEN_RATE)


def _analyse(audio: Audio, site: str | None, corrections: tuple[Correction, ...] = ()) -> Analysis:
    from ..analysis.models import active_models
    from ..analysis.pipeline import analyze_samples

    analysis = analyze_samples(resample(audio.samples, audio.rate), active_models(), site, corrections)
    return replace(analysis, warnings=audio.warnings)
