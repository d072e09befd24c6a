"""The check of a stethoscope, on a simulated heart."""

import numpy as np
import pytest
from scipy.signal import butter, lfilter
from simulated import SIMULATED_RATE, simulate_heart

from pcg_desktop.analysis.live.stethoscope_check import check_stethoscope
from pcg_desktop.analysis.live.stethoscope_problems import TITLES, remedy
from pcg_desktop.analysis.models.default_model import bundled_models
from pcg_desktop.dsp.sampling import RATE, resample
from pcg_desktop.training.evaluation.sounds import fault_recipes

HEART = fault_recipes.unit_scaled(resample(simulate_heart(12)[0], SIMULATED_RATE))
TIME = np.arange(len(HEART)) / RATE


def through(recipe):
    return 0.4 * fault_recipes.spoil(HEART, recipe, np.random.default_rng(0), is_resampled=True)


@pytest.mark.parametrize(
    ("samples", "problems"),
    [
        (lambda: 0.4 * HEART, ()),
        (lambda: through(fault_recipes.gate), ("suppression",)),
        (lambda: through(fault_recipes.clip), ("overload",)),
        (lambda: through(fault_recipes.overflow), ("overload",)),
        (lambda: through(fault_recipes.zero_blocks), ("gaps",)),
        (lambda: 0.4 * HEART + 0.05 * np.sin(2 * np.pi * 60 * TIME), ("hum",)),
        (lambda: 2 * lfilter(*butter(4, 130, "highpass", fs=RATE), HEART), ("no lows",)),
        (lambda: 0.004 * HEART, ("too quiet",)),
        (lambda: 0 * HEART, ("silent",)),
        (lambda: np.random.default_rng(0).normal(0, 0.05, len(HEART)), ("no heartbeat",)),
    ],
)
def test_each_problem_is_found_alone(samples, problems):
    assert check_stethoscope(samples().astype(np.float32), bundled_models()).problems == problems


def test_sound_that_the_driver_dropped_counts_as_gaps():
    assert check_stethoscope(0.4 * HEART, bundled_models(), dropped_sound=True).problems == ("gaps",)


def test_each_system_has_its_own_remedies():
    assert "Audio enhancements" in remedy("suppression", "win32") and "Mic Mode" in remedy("suppression", "darwin")
    assert all("{" not in remedy(each, system) for each in TITLES for system in ("win32", "darwin", "freebsd"))
