"""Where a murmur starts and ends in each phase, and how a clinician would describe it."""

from collections.abc import Mapping, Sequence
from itertools import compress

import numpy as np

from pcg_desktop.analysis.beats.frontend import FRAME_RATE
from pcg_desktop.analysis.beats.murmur_profile import MurmurProfile
from pcg_desktop.analysis.beats.network import BLOW, CONTINUOUS, LATE, RUMBLE
from pcg_desktop.analysis.beats.segmented_sound import BINS, SegmentedSound
from pcg_desktop.analysis.beats.segmenter import DIASTOLE, S1, S2, SYSTOLE
from pcg_desktop.analysis.features import MURMUR_BANDS, as_vector, description_features, rise_db
from pcg_desktop.analysis.models.classifiers import Linear
from pcg_desktop.analysis.result import PHASE_NAMES, Finding, Interval
from pcg_desktop.dsp.bands import BAND_RATE, CENTRES_HZ
from pcg_desktop.dsp.ranks import median
from pcg_desktop.dsp.sampling import decibels, interval_means, runs

_PLAIN = 0.5  # the network's probability of a murmur, over all beats
_TRACE = 0.15  # the same; without that much there is nothing to locate
_POOLED = -0.75  # log odds; real diastolic murmurs are scarce in training, so theirs run low
_RINGING_DB = 12  # how much fainter than a diastolic murmur the ringing of S1 is
_CONTINUOUS = 0.9  # the probability of that kind, summed over both phases
_LIKELY_KIND = 0.5
_AUDIBLE = 0.5  # a beat's probability of the murmur; a faint murmur needs only half of its mean
_NEAR_THE_TOP_DB = 3  # or a quarter of the greatest rise, if that is more
# These are shares of the phase.
_HOLO_LENGTH, _EARLY_START, _LATE_END = 0.78, 0.15, 0.9
_BLOW_START = 0.25  # from the peak of S2 to that of S1
_SHAPE_POINTS = np.array([0.2, 0.5, 0.8])  # shares of the murmur
_DIAMOND_DB, _SLOPE_DB = 1.5, 3  # the least rise of the middle over both ends, and of one end over the other
LEARNT_WORDS = "timing", "shape"  # pitch and loudness follow the numbers that are shown beside them
SOFT_RISE_DB, LOUD_RISE_DB, SOFT_LEVEL_DB, LOUD_LEVEL_DB = 9.5, 13.5, -2, -9
LOW_PEAK_HZ, LOW_REACH_HZ = 150, 300  # a low murmur stays under both
HIGH_PEAK_HZ, FAR_PEAK_HZ, FAR_REACH_HZ = 300, 140, 600  # a high one peaks from the first, or passes the other two


def find_murmurs(
    segmented: SegmentedSound,
    describers: Mapping[str, Linear],
    marked: Mapping[int, np.ndarray],
    present: bool,
    log_odds: Sequence[float] = (0, 0),
) -> tuple[Finding, ...]:
    """Strongest first: the murmurs whose edges the clinician `marked`, and the model's if one is to be `present`.

    `log_odds` are the pooled evidence for a murmur in systole and in diastole.
    """
    systole, diastole = segmented.profiles[SYSTOLE], segmented.profiles[DIASTOLE]
    for_systole, for_diastole = log_odds
    # A diastolic murmur is often too faint for the frames, and shows only when pooled.
    is_pooled = segmented.evidence is not None and for_diastole >= _POOLED
    diastole_leads = diastole.strength > systole.strength or (is_pooled and for_systole < _POOLED)
    if diastole_leads:
        first, second = diastole, systole
        has_second = systole.strength >= _PLAIN and for_systole >= 0  # it may be only the ringing of S1
    else:
        first, second = systole, diastole
        has_second = diastole.strength >= _PLAIN or is_pooled

    phases = set(marked)
    if present and (first.strength >= _TRACE or is_pooled):
        phases.add(first.phase)
        if has_second:
            phases.add(second.phase)

    found = tuple(
        _finding(segmented, profile, describers, marked.get(profile.phase), shares_s2=len(phases) == 2)
        for profile in (first, second)
        if profile.phase in phases
    )
    if has_second and diastole_leads and len(found) == 2:
        diastolic, systolic = found[0], found[1]
        is_ringing = systolic.level_db < diastolic.level_db - _RINGING_DB
        if is_ringing and not marked:
            return (diastolic,)
    return found


def is_continuous(segmented: SegmentedSound, findings: tuple[Finding, ...]) -> bool:
    """Whether the murmur runs through S2. A to-and-fro murmur also fills both phases, but fades before S2."""
    probability = sum(profile.kinds[CONTINUOUS] for profile in segmented.profiles.values())
    return len(findings) == 2 and probability > _CONTINUOUS


def _finding(
    segmented: SegmentedSound,
    profile: MurmurProfile,
    describers: Mapping[str, Linear],
    marked: np.ndarray | None,
    shares_s2: bool,
) -> Finding:
    """`marked` is the clinician's edges, as shares of the phase. `shares_s2` says that both phases hold a murmur."""
    phase = profile.phase
    by_beat = profile.heard[:, profile.steps].mean(axis=1)
    if marked is None:
        edges = profile.edges
        audible = by_beat >= min(_AUDIBLE, by_beat.mean() / 2)
    else:
        edges = phase + marked
        audible = np.ones(len(by_beat), bool)
    if shares_s2:
        edges = np.minimum(edges, phase + 1.5)  # it ends by the middle of the next heart sound
    spans = profile.frames_at(edges)
    starts, ends = spans.T
    intervals = [Interval(start_s=start, end_s=end) for start, end in segmented.seconds(spans).round(3).tolist()]

    within = np.clip(edges, phase, phase + 1)  # its level and pitch are taken clear of S1 and S2
    (power,) = _typical_power(segmented, profile.frames_at(within)[audible])
    level_db = _level_db(segmented, power)
    rise = rise_db(segmented, phase)
    low_hz, peak_hz, high_hz = _frequencies_hz(segmented, phase, power)

    words = {"shape": _shape_of(segmented, phase, within - phase)}
    if phase == SYSTOLE:
        words |= _learnt_words(segmented, describers)
    timing = _timing(profile, edges, words)
    if marked is not None:
        timing = timing_of(*(within - phase))
    return Finding(
        phase=PHASE_NAMES[phase],
        timing=timing,
        onset_ms=_median_ms(starts - segmented.clean_beats[:, phase]),
        duration_ms=_median_ms(ends - starts),
        share_of_phase=round(float(np.ptp(within)), 2),
        peak_hz=peak_hz,
        low_hz=low_hz,
        high_hz=high_hz,
        level_db=level_db,
        rise_db=rise,
        shape=words["shape"],
        pitch=pitch_of(peak_hz, high_hz),
        loudness=loudness_of(rise, level_db),
        intervals=tuple(compress(intervals, audible)),
        clearest=intervals[int(by_beat.argmax())],
    )


def _median_ms(frames: np.ndarray) -> int:
    return round(1000 * float(median(frames)) / FRAME_RATE)


def _typical_power(segmented: SegmentedSound, edges: np.ndarray) -> np.ndarray:
    """Spans by bands: the median beat's power. `edges` has a row of network frames for each beat."""
    return median(interval_means(segmented.sound.power, edges * BAND_RATE / FRAME_RATE))


def _level_db(segmented: SegmentedSound, power: np.ndarray) -> float:
    """A murmur's `power` against that of S1 and S2."""
    by_phase = _typical_power(segmented, segmented.clean_beats)
    by_band = decibels(power) - decibels((by_phase[S1] + by_phase[S2]) / 2)
    return round(float(by_band[MURMUR_BANDS].mean()), 1)


def _frequencies_hz(segmented: SegmentedSound, phase: int, power: np.ndarray) -> tuple[int, int, int]:
    """The murmur's lowest, peak and highest frequency. Of the bands in which it stands out, the loudest is its peak."""
    standing_db = segmented.contrast[BINS[phase]][1:-1].mean(axis=0)
    top_db = standing_db.max()
    stands_out = standing_db >= top_db - max(_NEAR_THE_TOP_DB, top_db / 4)
    peak_hz = CENTRES_HZ[np.argmax(np.where(stands_out, power, 0))]
    low_hz, high_hz = _extent_hz(standing_db)
    return int(min(low_hz, peak_hz)), int(peak_hz), int(max(high_hz, peak_hz))


def _learnt_words(segmented: SegmentedSound, describers: Mapping[str, Linear]) -> dict[str, str]:
    """A systolic murmur's timing and shape, as CirCor's annotators would give them."""
    features = as_vector(description_features(segmented, SYSTOLE))
    words = {name: describers[name].choose(features) for name in LEARNT_WORDS if name in describers}
    if words.get("timing") == LATE:
        return {"timing": LATE}  # without a shape, since CirCor has next to no late murmur
    return words


def _timing(profile: MurmurProfile, edges: np.ndarray, words: Mapping[str, str]) -> str:
    """A systolic murmur's comes from the fitted describer. No set describes diastolic ones, so theirs is by kind."""
    by_edges = timing_of(*np.clip(edges - profile.phase, 0, 1))
    if profile.phase == SYSTOLE:
        return words.get("timing", by_edges)
    start, _ = profile.between_sounds(edges)
    if profile.kinds[BLOW] > _LIKELY_KIND and start < _BLOW_START and words["shape"] != "plateau":
        return "early"
    if profile.kinds[RUMBLE] > _LIKELY_KIND and by_edges != "late":
        return "mid"
    return by_edges


def timing_of(start: float, end: float) -> str:
    """The clinical word for a murmur between these shares of its phase."""
    if end - start >= _HOLO_LENGTH:
        return "holo"
    if start < _EARLY_START:
        return "early"
    if end > _LATE_END:
        return "late"
    return "mid"


def _extent_hz(standing: np.ndarray) -> np.ndarray:
    """The first and last of the adjoining bands in which the murmur keeps half of its greatest rise, in dB."""
    strongest = standing.argmax()
    keeps_half = standing.clip(0) >= standing[strongest] / 2
    first, end = next((first, end) for first, end in runs(keeps_half) if end > strongest)
    return CENTRES_HZ[[first, end - 1]]


def pitch_of(peak_hz: float, high_hz: float) -> str:
    """Low, medium or high, by a murmur's peak frequency and by the highest that it reaches.

    A stethoscope that favours the bass pulls the peak down, but hardly changes how high the murmur reaches.
    """
    if peak_hz < LOW_PEAK_HZ and high_hz < LOW_REACH_HZ:
        return "low"
    reaches_far = peak_hz >= FAR_PEAK_HZ and high_hz >= FAR_REACH_HZ
    if peak_hz >= HIGH_PEAK_HZ or reaches_far:
        return "high"
    return "medium"


def loudness_of(rise: float, level_db: float) -> str:
    """By the rise over the quietest part of the beat, which follows CirCor's grades best.

    A very quiet background inflates the rise, and a murmur that never pauses hides it. So the level against S1 and S2
    must agree before a murmur is called loud or soft.
    """
    if rise >= LOUD_RISE_DB and level_db >= LOUD_LEVEL_DB:
        return "loud"
    if rise < SOFT_RISE_DB and level_db < SOFT_LEVEL_DB:
        return "soft"
    return "moderate"


def _shape_of(segmented: SegmentedSound, phase: int, shares: np.ndarray) -> str:
    """By the level near the start, in the middle and near the end of a murmur between these `shares` of its phase."""
    level_db = segmented.contrast[BINS[phase], MURMUR_BANDS].mean(axis=1)
    centres_of_bins = (np.arange(len(level_db)) + 0.5) / len(level_db)
    first, last = shares
    start, middle, end = np.interp(first + _SHAPE_POINTS * (last - first), centres_of_bins, level_db)
    if middle > max(start, end) + _DIAMOND_DB:
        return "diamond"
    if abs(start - end) < _SLOPE_DB:
        return "plateau"
    if start > end:
        return "decrescendo"
    return "crescendo"
