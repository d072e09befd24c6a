"""An example from the library, composed at a chosen heart rate."""

from dataclasses import replace

import numpy as np

from pcg_desktop.analysis.result import CLICK
from pcg_desktop.dsp.sampling import RATE

from .compose import Composition, with_findings
from .extra_sounds import anchors_of
from .hearts import Heart, beating
from .library import Example, Extra
from .murmurs import MurmurPlan
from .rhythm import SINUS, Beats
from .transients import Transient, place, render

SLOWEST_BPM, USUAL_BPM, FASTEST_BPM = 40, 72, 200
SPLICE_S = 0.02
_SEED = 3  # one that gives systole its average length
_RESTING_SYSTOLE_S, _RESTING_DIASTOLE_S = 0.3, 0.48
_PEAK = 0.8  # of full scale


def compose(example: Example, bpm: float = USUAL_BPM, seconds: float = 15) -> Composition:
    """Composes the example, the same every time. The rate is limited to the library's range."""
    bpm = min(max(bpm, SLOWEST_BPM), FASTEST_BPM)
    brevity = min((USUAL_BPM / bpm) ** 0.5, 1)  # a fast heart's sounds are shorter
    plan = Heart(
        bpm,
        example.rhythm,
        s1=Transient(58, 0.075 * brevity, slope_db=-18),
        s2=Transient(82, 0.045 * brevity, slope_db=-15, attack=0.2),
        s2_over_s1_db=example.s2_over_s1_db,
        looped=example.rhythm == SINUS,
        background_db=-38,
    )
    heart = beating(plan, seconds, np.random.default_rng(_SEED))
    diastole_s = float(np.median(heart.beats.following - heart.beats.s2))
    squeeze = min(diastole_s / _RESTING_DIASTOLE_S, 1)
    murmurs = [_squeezed(murmur, squeeze) for murmur in example.murmurs]
    heart = with_findings(heart, murmurs, (), np.random.default_rng(_SEED))
    samples, times = heart.samples, {}
    for extra in example.extras:
        rng = np.random.default_rng(_SEED)
        sounding = render(replace(extra.transient, length_s=brevity * extra.transient.length_s), rng)
        at = _times(extra, heart.beats, squeeze)
        gains = 10 ** (extra.level_db / 20) * rng.lognormal(0, 0.1, len(at))
        samples = samples + place([sounding], at, gains, len(samples), rng)
        times[extra.kind] = at[(at > 0) & (at < len(samples) / RATE)]
    samples = _PEAK * samples / np.abs(samples).max()
    return replace(heart, samples=samples.astype(np.float32), extras=times)


def _squeezed(murmur: MurmurPlan, squeeze: float) -> MurmurPlan:
    """With the times that are given in seconds shortened, as diastole is at a fast rate."""
    knots = tuple((position, squeeze * offset_s, height) for position, offset_s, height in murmur.knots)
    return replace(murmur, knots=knots)


def spliced(samples: np.ndarray, first_s: float, last_s: float) -> np.ndarray:
    """With the sound about `last_s` faded into that about `first_s`, so that a loop between them does not click."""
    half = round(SPLICE_S * RATE)

    def around(time_s: float) -> slice:
        middle = round(RATE * time_s)
        return slice(middle - half, middle + half + 1)

    first, last = around(first_s), around(last_s)
    joined = samples.copy()
    joined[last] += np.hanning(2 * half + 1) * (samples[first] - samples[last])
    return joined


def _times(extra: Extra, beats: Beats, squeeze: float) -> np.ndarray:
    """A click keeps its share of systole. The others shorten less than diastole does, so they crowd it."""
    if extra.kind == CLICK:
        return beats.s1 + extra.delay_s * (beats.s2 - beats.s1) / _RESTING_SYSTOLE_S
    return anchors_of(extra.kind, beats) + extra.delay_s * squeeze**0.55
