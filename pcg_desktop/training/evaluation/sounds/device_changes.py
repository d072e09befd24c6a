"""Fixed changes to a recording that ought not to change its verdict, or not to "normal"."""

import io
from collections.abc import Callable

import numpy as np
import soundfile
from scipy.signal import butter, lfilter

from pcg_desktop.dsp.sampling import RATE, resample
from pcg_desktop.synthesis.recorders import gain_control, mix

NOISE_SNRS_DB = (20, 10, 5, 0)
_MP3_RATE = 16000


def _hum(hz: float) -> Callable[[np.ndarray], np.ndarray]:
    return lambda samples: mix(samples, np.sin(2 * np.pi * hz * np.arange(len(samples)) / RATE), 0)


def _through_mp3(samples: np.ndarray) -> np.ndarray:
    file = io.BytesIO()
    loud = resample(0.8 * samples / np.abs(samples).max(), RATE, _MP3_RATE)
    soundfile.write(file, loud, _MP3_RATE, format="MP3")
    file.seek(0)
    return resample(soundfile.read(file)[0], _MP3_RATE)


DEVICE_CHANGES: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "tilt up": lambda samples: lfilter(*butter(1, 500, "highpass", fs=RATE), samples),
    "tilt down": lambda samples: lfilter(*butter(1, 30, "lowpass", fs=RATE), samples),
    "50 Hz hum": _hum(50),
    "60 Hz hum": _hum(60),
    "gain control": lambda samples: gain_control(samples, strength=0.75, release_s=0.5),
    "MP3": _through_mp3,
}
