"""Held-out real hearts, re-timed to held-out people's beat intervals and to composed ones."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from pcg_desktop.analysis.beats.network import BLOW, RUMBLE
from pcg_desktop.synthesis.compose import with_findings
from pcg_desktop.synthesis.murmurs import random_murmur
from pcg_desktop.synthesis.recorders import excerpt, mix
from pcg_desktop.synthesis.rhythm import BIGEMINY, FIBRILLATION, PREMATURE, beat_times
from pcg_desktop.training.data import retimed_hearts
from pcg_desktop.training.data.datasets import CIRCOR, LabelledRecording
from pcg_desktop.training.data.retimed_hearts import REGULAR, KnownRhythm
from pcg_desktop.training.data.rhythm_strips import RhythmStrip

ANY_RATE = "any rate"
SLOW_IN_NOISE, COUPLED_IN_NOISE = "32 bpm in noise", "Bigeminy in noise"
SLOW_WITH_MURMUR, RACING = "45 to 60 bpm with a loud diastolic murmur", "A child at 250 to 300 bpm"
_NOISE_SNR_DB = 6
_DRAWS = {REGULAR: 0.3, FIBRILLATION: 0.45, PREMATURE: 0.8, BIGEMINY: 4}  # for each strip


def retimed_sounds(
    recordings: Sequence[LabelledRecording], strips: Sequence[RhythmStrip], scale: float
) -> Iterator[tuple[LabelledRecording, KnownRhythm, np.ndarray]]:
    """Each heart with its new rhythm and sound. Half of them are adults'. `scale` shrinks their number."""
    hearts = [each for each in recordings if retimed_hearts.can_be_retimed(each)]
    children = [each for each in hearts if each.source == CIRCOR]
    adults = [each for each in hearts if each.source != CIRCOR]
    pools = [each for each in (children, adults) if each]
    if not pools:
        return
    rng = np.random.default_rng(0)
    for index, rhythm in enumerate(_rhythms(strips, scale, rng)):
        pool = pools[index % len(pools)]
        heart = pool[rng.integers(len(pool))]
        composed = retimed_hearts.with_rhythm(heart, rhythm, rng)
        if composed:
            yield heart, rhythm, composed.samples

    noises = [each.samples for each in recordings if each.facts.get("kind") in ("lung", "ambient")]
    if not noises:
        return
    for index, rhythm in enumerate(_hard_rhythms(strips, scale, rng)):
        pool = pools[0 if rhythm.name == RACING else index // 4 % len(pools)]
        heart = pool[rng.integers(len(pool))]
        composed = retimed_hearts.with_rhythm(heart, rhythm, rng)
        if not composed:
            continue
        samples = composed.samples
        if rhythm.name == SLOW_WITH_MURMUR:
            murmur = replace(random_murmur(str(rng.choice([BLOW, RUMBLE])), rng), loudness=rng.uniform(0.7, 1))
            samples = with_findings(composed, [murmur], (), rng).samples
        elif rhythm.name != RACING:
            samples = mix(samples, excerpt(noises, len(samples), rng), _NOISE_SNR_DB)
        yield heart, rhythm, samples


def _hard_rhythms(strips: Sequence[RhythmStrip], scale: float, rng: np.random.Generator) -> Iterator[KnownRhythm]:
    coupled = [each for each in strips if each.rhythm == BIGEMINY]
    for _ in range(round(25 * scale)):
        beats = beat_times(rng.uniform(60, 100), BIGEMINY, retimed_hearts.SECONDS, rng)
        if coupled and rng.random() < 0.5:
            intervals = retimed_hearts.from_strip(coupled[rng.integers(len(coupled))], rng).intervals_s
        else:
            intervals = beats.following - beats.s1
        yield KnownRhythm(COUPLED_IN_NOISE, intervals)
        rates = {SLOW_IN_NOISE: 32, SLOW_WITH_MURMUR: rng.uniform(45, 60), RACING: rng.uniform(250, 300)}
        yield from (replace(retimed_hearts.steady(bpm, rng), name=name) for name, bpm in rates.items())


def _rhythms(strips: Sequence[RhythmStrip], scale: float, rng: np.random.Generator) -> Iterator[KnownRhythm]:
    for strip in strips:
        for _ in range(int(scale * _DRAWS[strip.rhythm] + rng.random())):
            yield retimed_hearts.from_strip(strip, rng)
    for _ in range(round(20 * scale)):
        yield from (retimed_hearts.with_dropped_beats(rng), retimed_hearts.with_one_pause(rng))
    for bpm in np.linspace(28, 250, round(56 * scale)):
        yield replace(retimed_hearts.steady(bpm, rng), name=ANY_RATE)
