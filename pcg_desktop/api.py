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

_OLDEST_YEARS = 150


def analyze(
    samples: ArrayLike,
    sample_rate: float,
    site: str | None = None,
    method: str = "default",
    age_years: float | None = None,
    channel: int | None = None,
) -> Analysis:
    """Analyse one recording of a heart. Sound without a usable heartbeat is no error: its verdict is "inconclusive".

    Args:
        samples: Numbers of any scale, as one row or as frames by up to 8 channels, for up to 30 minutes.
        sample_rate: In Hz, from 1,000 to 384,000.
        site: Where the chest piece lay: "aortic", "pulmonic", "tricuspid" or "mitral", or else "erb", "carotid",
            "axilla", "infraclavicular" or "back".
        method: "default", or a published method: "sample-entropy", "renyi", "multidomain", "mfcc" or "newborn".
        age_years: The patient's age, which decides what an S3 means and which rates are usual.
        channel: Counts from 0. Without it, the channel that holds a heartbeat is taken.

    Raises:
        AudioError: The samples or their rate cannot be used. The message names the cause.
        ValueError: The site or the method is unknown, or the age or the channel is impossible.

    Example:
        >>> import numpy as np
        >>> result = analyze(np.zeros(40_000), 4000, site="mitral")
        >>> result.verdict, result.quality.obstacle
        ('inconclusive', 'silence')
    """
    _check(site, method, age_years, channel)
    audio = as_audio(np.asarray(samples), sample_rate, channel)
    return _analysis(audio, site, method, age_years)


def analyze_file(
    path: str | os.PathLike[str],
    site: str | None = None,
    method: str = "default",
    age_years: float | None = None,
    channel: int | None = None,
    *,
    sample_rate: float | None = None,
) -> Analysis:
    """Analyse one recording from a sound file, a video, a WFDB record, a MATLAB file or a table of samples.

    Args:
        path: The file, which is never changed. Its name plays no part in the result.
        site: Where the chest piece lay, as for `analyze`.
        method: "default", or a published method, as for `analyze`.
        age_years: The patient's age, which decides what an S3 means and which rates are usual.
        channel: Counts from 0. Without it, the channel that holds a heartbeat is taken.
        sample_rate: In Hz. It is used only if the file states none.

    Raises:
        AudioError: The file cannot be read. The message names the file and the cause.
        ValueError: The site or the method is unknown, or the age or the channel is impossible.

    Example:
        >>> import pathlib, tempfile, numpy as np, soundfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "hiss.wav")
        ...     soundfile.write(path, np.random.default_rng(0).normal(0, 0.1, 40_000), 4000)
        ...     result = analyze_file(path, site="aortic", age_years=6)
        >>> result.verdict, result.duration_s
        ('inconclusive', 10.0)
    """
    _check(site, method, age_years, channel)
    audio = read_audio(path, channel, sample_rate)
    result = _analysis(audio, site, method, age_years)
    return replace(result, file=os.fspath(path))


def _check(site: str | None, method: str, age_years: float | None, channel: int | None) -> None:
    if site is not None and site not in SITES + FURTHER_SITES:
        raise ValueError(f"Unknown site {site!r}: use one of {', '.join(SITES + FURTHER_SITES)}.")
    if age_years is not None and not 0 <= age_years <= _OLDEST_YEARS:
        raise ValueError(f"The age {age_years!r} is not a number of years from 0 to {_OLDEST_YEARS}.")
    if method not in METHODS:
        raise ValueError(f"Unknown method {method!r}: use one of {', '.join(METHODS)}.")
    if channel is not None and not (isinstance(channel, Integral) and channel >= 0):
        raise ValueError(f"The channel {channel!r} is not a whole number from 0.")


def _analysis(audio: Audio, site: str | None, method: str, age_years: float | None) -> Analysis:
    if age_years is not None:
        age_years = float(age_years)  # one of numpy's numbers would not serialise
    samples = resample(audio.samples, audio.rate)
    result = analyze_by(method, samples, site, age_years)
    return with_file_findings(audio, result)
