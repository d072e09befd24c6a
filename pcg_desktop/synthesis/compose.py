"""Murmurs and extra sounds composed onto a heart, real or made from nothing, with the truth about them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import fft

from pcg_desktop.analysis.beats.network import RUMBLE
from pcg_desktop.analysis.beats.segmenter import DIASTOLE, S1, S2, SYSTOLE
from pcg_desktop.analysis.result import CLICK, SNAP
from pcg_desktop.analysis.terms import ExtraKind
from pcg_desktop.dsp.sampling import RATE, resample

from . import transients
from .extra_sounds import ExtraPlan, extra_times
from .murmurs import MurmurPlan, band_gain, envelope, turbulence
from .rhythm import Beats, beats_of, frame_phases

_EDGE = 0.15  # of its peak amplitude: where a murmur begins and ends
_UNDER_THE_BACKGROUND = 0.6  # of the background's amplitude: where a murmur is lost in it
_MEAN_OVER_MEDIAN = 2.2  # of a noise's power
_SOFTENING = np.hanning(61) / 30  # over 30 ms; it sums to one
_ECHO_HALF = int(0.05 * RATE)  # samples on each side of S2's peak
_MOST_SOUNDINGS = 3


@dataclass(frozen=True)
class Composition:
    samples: np.ndarray  # at RATE
    phases: np.ndarray  # rows of (start s, end s, phase)
    beats: Beats
    murmurs: dict[str, np.ndarray] = field(default_factory=dict)  # by kind: at which samples it can be heard
    extras: dict[ExtraKind, np.ndarray] = field(default_factory=dict)  # by kind: its peaks, in seconds


def real_heart(samples: np.ndarray, phases: np.ndarray) -> Composition:
    """An annotated recording, ready to be composed onto."""
    audible = _filtered(samples, 40, 400)
    return Composition(samples, phases, beats_of(phases, transients.short_power(audible), RATE))


def with_findings(
    heart: Composition, murmurs: Sequence[MurmurPlan], extras: Sequence[ExtraPlan], rng: np.random.Generator
) -> Composition:
    """Each is as loud as its plan says against this heart's own sounds and background."""
    if not len(heart.beats.s1) or not (murmurs or extras):
        return heart
    levels = _Levels(heart)
    length = len(heart.samples)
    samples = heart.samples.astype(np.float32)
    heard = {}
    for murmur in murmurs:
        sound, heard[murmur.kind] = _murmur_sound(murmur, heart, levels, rng)
        samples += sound
    times = {}
    for extra in extras:
        times[extra.kind] = extra_times(extra, heart.beats, rng)
        scatter = rng.uniform(0, 0.3)
        gains = rng.lognormal(0, scatter, len(times[extra.kind]))
        soundings = _soundings(extra, heart, levels, rng)
        samples += transients.place(soundings, times[extra.kind], gains, length, rng)
    return replace(heart, samples=samples, murmurs=heard, extras=times)


def with_vibration(heart: Composition, rng: np.random.Generator) -> Composition:
    """The soft, low shudder after a healthy heart's sounds, which sensitive stethoscopes pick up. It is no murmur."""
    if not len(heart.beats.s1):
        return heart
    levels = _Levels(heart)
    length = len(heart.samples)
    uniform = rng.uniform
    knots = (
        # From just before S1, through systole,
        (0, -uniform(0.03, 0.12), uniform(0, 0.5)),
        (0.15, 0, 1),
        (uniform(0.35, 0.6), 0, uniform(0.25, 1)),
        (0.95, 0, uniform(0.05, 0.5)),
        # and dying away after S2.
        (1, 0.06, uniform(0.1, 0.8)),
        (1, uniform(0.12, 0.22), uniform(0, 0.5)),
        (1, 0.26, 0),
    )
    top_hz = min(levels.pitch_hz * uniform(0.7, 1.5), 150)
    plan = MurmurPlan(
        kind="",
        knots=knots,
        low_hz=top_hz / 3,
        high_hz=top_hz,
        loudness=0,
        damping=uniform(0.3, 1),
        steepness=int(rng.choice([4, 6, 8])),
    )
    shudder = envelope(plan, heart.beats, length, rng) * turbulence(plan, length, rng)
    level_db = levels.sounds_db - uniform(6, 22)
    return replace(heart, samples=heart.samples + shudder * _amplitude(level_db))


def with_gain(heart: Composition, phase: int, gain_db: float) -> Composition:
    """S1 or S2 made louder or fainter."""
    within = (frame_phases(heart.phases, len(heart.samples), RATE) == phase).astype(np.float32)
    softened = np.convolve(within, _SOFTENING, "same")
    gains = 10 ** (gain_db * softened / 20)
    return replace(heart, samples=(heart.samples * gains).astype(np.float32))


class _Levels:
    """How loud a heart's background and its S1 and S2 are, in any band."""

    def __init__(self, heart: Composition) -> None:
        self._size = fft.next_fast_len(len(heart.samples), real=True)
        self._spectrum = fft.rfft(heart.samples - heart.samples.mean(), self._size)
        phase = frame_phases(heart.phases, self._size, RATE)
        self._sounds = (phase == S1) | (phase == S2)
        self._quiet = (phase == SYSTOLE) | (phase == DIASTOLE)
        if not (self._sounds.any() and self._quiet.any()):  # the excerpt lies between annotations
            self._sounds = self._quiet = np.ones(self._size, bool)
        _, self.sounds_db = self.within(35, 800)
        weights = np.abs(self._spectrum * band_gain(45, 400, 6, self._size)) ** 2
        self.pitch_hz = float(np.average(fft.rfftfreq(self._size, 1 / RATE), weights=weights + 1e-30))

    def within(self, low_hz: float, high_hz: float) -> tuple[float, float]:
        """The level in this band of the background, and that of S1 and S2, in dB."""
        power = fft.irfft(self._spectrum * band_gain(low_hz, high_hz, 10, self._size), self._size) ** 2
        floor = _MEAN_OVER_MEDIAN * np.median(power[self._quiet][::5])  # a fifth of the samples is enough
        sounds = power[self._sounds].mean()
        return 10 * float(np.log10(floor + 1e-20)), 10 * float(np.log10(sounds + 1e-20))


def _murmur_sound(
    plan: MurmurPlan, heart: Composition, levels: _Levels, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The murmur alone, and at which samples it can be heard over this heart."""
    if plan.kind != RUMBLE:  # other murmurs reach well above S1 and S2
        plan = replace(plan, high_hz=max(plan.high_hz, 2.2 * levels.pitch_hz))
    floor_db, sounds_db = levels.within(plan.low_hz, plan.high_hz)
    under_sounds_db = 19
    if plan.low_hz < levels.pitch_hz:  # the ringing of S1 and S2 hides it sooner
        under_sounds_db = 12
    faintest_db = max(floor_db + 6, sounds_db - under_sounds_db)
    loudest_db = levels.sounds_db + 12
    level_db = faintest_db + plan.loudness * max(loudest_db - faintest_db, 8)

    length = len(heart.samples)
    amplitude = envelope(plan, heart.beats, length, rng)
    sound = amplitude * turbulence(plan, length, rng) * _amplitude(level_db)
    background = 10 ** ((floor_db - level_db) / 20)  # on the scale of `amplitude`
    return sound, amplitude > max(_EDGE, _UNDER_THE_BACKGROUND * background)


def _soundings(plan: ExtraPlan, heart: Composition, levels: _Levels, rng: np.random.Generator) -> list[np.ndarray]:
    """A few renderings of an extra sound, at its level."""
    hz = float(np.clip(plan.pitch * levels.pitch_hz, 24, 520))
    if plan.echo:
        soundings = _echoes_of_s2(heart, plan.pitch) or _new_soundings(plan, hz, rng)
        floor_db, sounds_db = levels.within(30, 600)
    else:
        soundings = _new_soundings(plan, hz, rng)
        floor_db, sounds_db = levels.within(hz / 1.5, hz * 1.5)
    faintest_db = max(floor_db + 12, sounds_db - 11)
    loudest_db = (sounds_db + levels.sounds_db) / 2 + 6
    level_db = faintest_db + plan.loudness * max(loudest_db - faintest_db, 3)
    return [each * _amplitude(level_db) for each in soundings]


def _echoes_of_s2(heart: Composition, pitch: float) -> list[np.ndarray]:
    """The heart's first few S2, cut out and played at another pitch. Empty if it has no whole one."""
    peaks = (heart.beats.s2 * RATE).astype(int)
    peaks = peaks[(peaks >= _ECHO_HALF) & (peaks <= len(heart.samples) - _ECHO_HALF)]
    echoes = []
    for peak in peaks[:_MOST_SOUNDINGS]:
        cut = heart.samples[peak - _ECHO_HALF : peak + _ECHO_HALF]
        tapered = (cut - cut.mean()) * np.hanning(len(cut))
        echoes.append(transients.centred(resample(tapered, RATE * pitch)))
    return echoes


def _new_soundings(plan: ExtraPlan, hz: float, rng: np.random.Generator) -> list[np.ndarray]:
    transient = transients.random_transient(hz, plan.length_s, rng)
    if plan.kind in (CLICK, SNAP):  # these are sharp, and the others dull
        transient = replace(transient, slope_db=max(transient.slope_db, -16))
    else:
        transient = replace(transient, slope_db=transient.slope_db - 3)
    count = rng.integers(1, _MOST_SOUNDINGS + 1)
    return [transients.render(transient, rng) for _ in range(count)]


def _amplitude(level_db: float) -> np.float32:
    return np.float32(10 ** (level_db / 20))


def _filtered(samples: np.ndarray, low_hz: float, high_hz: float) -> np.ndarray:
    size = fft.next_fast_len(len(samples), real=True)
    return fft.irfft(fft.rfft(samples, size) * band_gain(low_hz, high_hz, 6, size), size)[: len(samples)]
