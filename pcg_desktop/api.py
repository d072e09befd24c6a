"""The functions that programs call."""

import os
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from .analysis.exam import summarize_exam
from .analysis.result import SITES, Analysis, Exam
from .audio.files import AudioError, as_audio, read_audio
from .dsp.sampling import resample
from .methods import METHODS
from .methods.opinion import analyze_by

__all__ = ["Analysis", "AudioError", "Exam", "analyze", "analyze_file", "summarize_exam"]


def analyze(samples: ArrayLike, sample_rate: float, site: str | None = None, method: str = "default") -> Analysis:
    """Analyse samples of any scale: one row of them, or frames by channels."""
    if site is not None and site not in SITES:
        raise ValueError(f"Unknown site {site!r}: use one of {', '.join(SITES)}.")
    if method not in METHODS:
        raise ValueError(f"Unknown method {method!r}: use one of {', '.join(METHODS)}.")
    audio = as_audio(np.asarray(samples), sample_rate)
    return analyze_by(method, resample(audio.samples, audio.rate), site)


def analyze_file(path: str | os.PathLike[str], site: str | None = None, method: str = "default") -> Analysis:
    """Analyse an audio file. Raises AudioError if it cannot be read."""
    audio = read_audio(path)
    return replace(analyze(audio.samples, audio.rate, site, method), file=os.fspath(path), warnings=audio.warnings)
