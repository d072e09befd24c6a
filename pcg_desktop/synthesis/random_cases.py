"""Random sick hearts, with findings in the company that they keep in patients."""

from dataclasses import replace

import numpy as np

from pcg_desktop.analysis.beats.network import BLOW, CONTINUOUS, EARLY, HOLO, LATE, MID, RUB, RUMBLE
from pcg_desktop.analysis.beats.segmenter import S1, S2
from pcg_desktop.analysis.result import CLICK, S3, S4, SNAP, SPLIT_S2

from .compose import Composition, with_findings, with_gain, with_vibration
from .extra_sounds import ExtraPlan, random_extra
from .hearts import beating, random_heart
from .murmurs import ANY_DIASTOLIC, ANY_SYSTOLIC, MurmurPlan, random_murmur
from .rhythm import Beats

# How often each murmur, or each combination, is drawn. The first of a combination leads.
_MURMURS: dict[tuple[str, ...], float] = {
    (HOLO,): 12,
    (MID,): 14,
    (EARLY,): 7,
    (LATE,): 8,
    (BLOW,): 10,
    (RUMBLE,): 13,
    (ANY_SYSTOLIC,): 16,
    (ANY_DIASTOLIC,): 16,
    (CONTINUOUS,): 13,
    (RUB,): 2,
    (MID, BLOW): 8,
    (HOLO, RUMBLE): 3,
    (HOLO, BLOW): 1.5,
    (MID, RUMBLE): 1.5,
    (EARLY, BLOW): 1,
    (MID, BLOW, RUMBLE): 1,
}
# The chance of each extra sound: in a heart that has no murmur, and beside each kind of murmur.
_ALONE = {S3: 0.24, S4: 0.23, CLICK: 0.23, SNAP: 0.14, SPLIT_S2: 0.16}
_COMPANY = {
    HOLO: {S3: 0.12, SPLIT_S2: 0.05},
    MID: {CLICK: 0.12, S4: 0.06, SPLIT_S2: 0.15},
    LATE: {CLICK: 0.45},
    BLOW: {S3: 0.04},
    RUMBLE: {SNAP: 0.45},
}
_TWO_EXTRAS = 0.12  # the chance of a second draw
_OVER_THE_MURMUR, _LOUDEST_EXTRA = 0.3, 1.2  # in loudness, so that an extra sound can be heard beside a murmur
_BURYING = {HOLO: 0.4, MID: 0.4, CONTINUOUS: 0.65}  # the chance that a loud one buries S1, and that it buries S2


def with_murmur(heart: Composition, rng: np.random.Generator, is_real: bool) -> Composition:
    """The heart with one or more random murmurs, and what goes with them. `is_real` says that it was recorded."""
    odds = np.array(list(_MURMURS.values()))
    kinds = list(_MURMURS)[rng.choice(len(odds), p=odds / odds.sum())]
    murmurs = [random_murmur(kind, rng) for kind in kinds]
    lead = murmurs[0]
    extras = _company(murmurs, heart.beats, rng)
    if lead.kind == RUMBLE and rng.random() < 0.5:  # a stenosed mitral valve shuts loudly
        heart = with_gain(heart, S1, gain_db=rng.uniform(2, 9))
    if lead.kind in _BURYING and not extras:
        heart = _with_buried_sounds(heart, lead, rng, is_real)
    return with_findings(heart, murmurs, extras, rng)


def _company(murmurs: list[MurmurPlan], beats: Beats, rng: np.random.Generator) -> list[ExtraPlan]:
    """At most one extra sound that goes with these murmurs."""
    kinds = []
    for murmur in murmurs:
        for kind, chance in _COMPANY.get(murmur.kind, {}).items():
            if rng.random() < chance:
                kinds.append(kind)
    if not kinds:
        return []
    extra = random_extra(kinds[0], beats, rng)
    if extra is None:
        return []
    lead = murmurs[0]
    if lead.kind == LATE:  # a prolapsing valve clicks just before its murmur
        onset, _, _ = lead.knots[0]
        onset_s = onset * float(np.median(beats.s2 - beats.s1))
        extra = replace(extra, delay_s=onset_s - rng.uniform(0, 0.02))
    audible = min(lead.loudness + _OVER_THE_MURMUR, _LOUDEST_EXTRA)
    return [replace(extra, loudness=max(extra.loudness, audible))]


def _with_buried_sounds(heart: Composition, lead: MurmurPlan, rng: np.random.Generator, is_real: bool) -> Composition:
    """A loud murmur may come with a faint S1 or S2. A recorded heart's are dimmed less often, and less."""
    if is_real:
        loud_from, most_db = 0.55, 12
    else:
        loud_from, most_db = 0.3, 22
    if lead.loudness <= loud_from:
        return heart
    for sound in (S1, S2):
        if rng.random() < _BURYING[lead.kind]:
            heart = with_gain(heart, sound, gain_db=-rng.uniform(4, most_db))
    return heart


def with_extra_sound(heart: Composition, rng: np.random.Generator) -> Composition:
    """The heart with a random extra sound or two, if its beats have room for them."""
    count = 1
    if rng.random() < _TWO_EXTRAS:
        count = 2
    kinds = set(rng.choice(list(_ALONE), count, p=list(_ALONE.values())).tolist())
    if SNAP in kinds:  # the two lie in the same place
        kinds.discard(SPLIT_S2)
    plans = [random_extra(kind, heart.beats, rng) for kind in sorted(kinds)]
    return with_findings(heart, (), [plan for plan in plans if plan], rng)


def random_case(seconds: float, rng: np.random.Generator) -> Composition:
    """A heart from nothing: healthy, with a murmur, or with an extra sound."""
    heart = beating(random_heart(rng), seconds, rng)
    draw = rng.random()
    if rng.random() < 0.5:
        heart = with_vibration(heart, rng)
    if draw < 0.48:
        return with_murmur(heart, rng, is_real=False)
    if draw < 0.76:
        return with_extra_sound(heart, rng)
    return heart
