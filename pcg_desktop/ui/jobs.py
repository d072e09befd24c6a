"""What the worker does for the window. Imports are late, so that the window shows before scipy loads."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..analysis.result import Analysis, Correction
from ..audio.files import Audio, read_audio, read_samples, write_wav
from ..audio.listening import LISTEN_RATE, Listening, render
from ..audio.simulated import SIMULATED_RATE, simulate_heart
from ..dsp.sampling import resample
from ..folders import data_folder
from ..records.model import Take
from ..records.store import Store

if TYPE_CHECKING:
    from ..analysis.views import Views


@dataclass(frozen=True, eq=False)
class Opened:
    audio: Audio
    analysis: Analysis
    views: "Views"


def warm_up() -> None:
    check_live(np.zeros(0, np.float32))


def check_live(samples: np.ndarray) -> Analysis:
    return _analyse(samples, None)


def analysed(store: Store, take: Take) -> Analysis:
    """The stored result if there is one: only the clinician asks for a new one."""
    if take.id and (stored := store.take(take.id).analysis):
        return stored
    return _first_analysis(store, take, read_samples(take.path))


def open_take(store: Store, take: Take) -> Opened:
    from ..analysis.views import make_views

    audio = read_audio(take.path)
    samples = resample(audio.samples, audio.rate)
    analysis = (store.take(take.id).analysis if take.id else None) or _first_analysis(store, take, samples)
    to_hear = Audio(resample(audio.samples, audio.rate, LISTEN_RATE), LISTEN_RATE)
    return Opened(to_hear, analysis, make_views(samples, analysis))


def revise(store: Store, take_id: str, add: Correction | None = None, undo: bool = False) -> None:
    """Stores one more analysis, by today's model, with the corrections so far and this change to them."""
    take = store.take(take_id)
    latest = analysed(store, take)
    corrections = (*latest.corrections[: -1 if undo else None], *([add] if add else []))
    samples = read_samples(take.path)
    revised = _analyse(samples, latest.site, corrections)
    if corrections and revised.model != latest.model:  # the new model's own word goes on record too
        store.add_analysis(take_id, _analyse(samples, latest.site))
    store.add_analysis(take_id, revised)


def write_example(murmur: bool) -> Path:
    path = data_folder("examples") / f"Simulated {'murmur' if murmur else 'normal heart'}.wav"
    write_wav(path, simulate_heart(murmur=murmur)[0], SIMULATED_RATE)
    return path


def export_audio(audio: Audio, listening: Listening, path: Path) -> None:
    write_wav(path, render(audio.samples, audio.rate, listening), LISTEN_RATE)


def _first_analysis(store: Store, take: Take, samples: np.ndarray) -> Analysis:
    analysis = _analyse(samples, take.site)
    if take.id:
        store.add_analysis(take.id, analysis)
    return replace(analysis, file=None if take.id else str(take.path))


def _analyse(samples: np.ndarray, site: str | None, corrections: tuple[Correction, ...] = ()) -> Analysis:
    from ..analysis.models import active_models
    from ..analysis.pipeline import analyze_samples

    return analyze_samples(samples, active_models(), site, corrections)
