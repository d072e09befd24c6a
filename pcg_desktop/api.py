"""The functions that programs call."""

import os
from dataclasses import replace
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from pcg_desktop.analysis.exam_result import Exam
from pcg_desktop.analysis.findings.coarse_sound import with_file_findings
from pcg_desktop.analysis.result import FURTHER_SITES, SITES, Analysis
from pcg_desktop.assessment.summary import summarize_exam
from pcg_desktop.audio.files.read_write import Audio, AudioError, as_audio, read_audio
from pcg_desktop.dsp.sampling import resample
from pcg_desktop.methods.method_analysis import analyze_by

from .methods import METHODS

__all__ = ["Analysis", "AudioError", "Exam", "analyze", "analyze_file", "summarize_exam"]


def analyze(
    samples: ArrayLike,
    sample_rate: float,
    site: str | None = None,
    method: str = "default",
    age_years: float | None = None,
    channel: int | None = None,
) -> Analysis:
    """Analyse samples of any scale: one row of them, or frames by channels.

    Channels count from 0. Without `channel`, the one that holds a heartbeat is taken.
    """
    _check(site, method, age_years, channel)
    return _analysis(as_audio(np.asarray(samples), sample_rate, channel), site, method, age_years)


def analyze_file(
    path: str | os.PathLike[str],
    site: str | None = None,
    method: str = "default",
    age_years: float | None = None,
    channel: int | None = None,
    *,
    sample_rate: float | None = None,
) -> Analysis:
    """Analyse a file. Raises AudioError if it cannot be read. `sample_rate` serves only where the file gives none."""
    _check(site, method, age_years, channel)
    return replace(_analysis(read_audio(path, channel, sample_rate), site, method, age_years), file=os.fspath(path))


def _check(site: str | None, method: str, age_years: float | None, channel: int | None) -> None:
    if site is not None and site not in SITES + FURTHER_SITES:
        raise ValueError(f"Unknown site {site!r}: use one of {', '.join(SITES + FURTHER_SITES)}.")
    if age_years is not None and not 0 <= age_years <= 150:
        raise ValueError(f"The age {age_years!r} is not a number of years from 0 to 150.")
    if method not in METHODS:
        raise ValueError(f"Unknown method {method!r}: use one of {', '.join(METHODS)}.")
    if channel is not None and not (isinstance(channel, Integral) and channel >= 0):
        raise ValueError(f"The channel {channel!r} is not a whole number from 0.")


def _analysis(audio: Audio, site: str | None, method: str, age_years: float | None) -> Analysis:
    age = None if age_years is None else float(age_years)
    return with_file_findings(audio, analyze_by(method, resample(audio.samples, audio.rate), site, age))
