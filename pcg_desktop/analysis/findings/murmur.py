"""Where a murmur starts and ends in each phase, and how a clinician would describe it."""

from collections.abc import Mapping, Sequence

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
_RINGING_DB = 12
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
    """Strongest first: the murmurs whose edges the clinician `marked`, and the model's if it found one `present`.

    Beside a diastolic murmur, a systolic one may be only the ringing of S1. So it needs the pooled beat's `log_odds`
    too, and must not be far fainter.
    """
    first, second = sorted(segmented.profiles.values(), key=lambda profile: -profile.strength)
    both = second.strength >= _PLAIN and (second.phase == DIASTOLE or log_odds[0] >= 0)
    wanted = {*marked, *((first.phase, second.phase)[: 1 + both] if present else ())}
    found = tuple(
        _finding(segmented, profile, describers, marked.get(profile.phase), shares_s2=len(wanted) == 2)
        for profile in (first, second)
        if profile.phase in wanted
    )
    is_ringing = both and second.phase == SYSTOLE and found[1].level_db < found[0].level_db - _RINGING_DB
    return found[:1] if is_ringing and not marked else found


def strength(segmented: SegmentedSound) -> float:
    return max(profile.strength for profile in segmented.profiles.values())


def is_continuous(segmented: SegmentedSound, findings: tuple[Finding, ...]) -> bool:
    """Whether the murmur runs through S2. A to-and-fro murmur also fills both phases, but fades before S2."""
    return len(findings) == 2 and sum(profile.kinds[CONTINUOUS] for profile in segmented.profiles.values()) > 0.9


def _finding(
    segmented: SegmentedSound,
    profile: MurmurProfile,
    describers: Mapping[str, Linear],
    marked: np.ndarray | None,
    shares_s2: bool,
) -> Finding:
    phase, beats = profile.phase, segmented.clean_beats
    edges = profile.edges if marked is None else phase + marked
    if shares_s2:
        edges = np.minimum(edges, phase + 1.5)
    spans = profile.frames_at(edges)
    by_beat = profile.heard[:, profile.steps].mean(axis=1)
    audible = by_beat >= (min(0.5, by_beat.mean() / 2) if marked is None else 0)
    intervals = [Interval(start_s=start, end_s=end) for start, end in segmented.seconds(spans).round(3).tolist()]

    def power(frames: np.ndarray) -> np.ndarray:
        return median(interval_means(segmented.sound.power, frames * BAND_RATE / FRAME_RATE)[:, 0])

    within = np.clip(edges, phase, phase + 1)  # its level and pitch are taken clear of S1 and S2
    murmur = power(profile.frames_at(within)[audible])
    sounds = (power(beats[:, S1 : S1 + 2]) + power(beats[:, S2 : S2 + 2])) / 2
    level_db = round(float(np.mean((decibels(murmur) - decibels(sounds))[MURMUR_BANDS])), 1)
    rise = rise_db(segmented, phase)
    # Of the bands in which the murmur stands out, the loudest is its peak.
    standing = segmented.contrast[BINS[phase]][1:-1].mean(axis=0)
    peak_hz = CENTRES_HZ[np.argmax(np.where(standing >= standing.max() - max(3, standing.max() / 4), murmur, 0))]
    low_hz, high_hz = _extent_hz(standing)
    low_hz, high_hz = min(low_hz, peak_hz), max(high_hz, peak_hz)

    words = {"shape": _shape_of(segmented, phase, within - phase)}
    if phase == SYSTOLE:
        features = as_vector(description_features(segmented, phase))
        learnt = {name: describer.choose(features) for name, describer in describers.items() if name in LEARNT_WORDS}
        # The shape was learnt from CirCor, which has next to no late murmur.
        words |= {"timing": LATE} if learnt.get("timing") == LATE else learnt
    timing = timing_of(*within - phase) if marked is not None else _timing(profile, edges, words)
    return Finding(
        phase=PHASE_NAMES[phase],
        timing=timing,
        onset_ms=round(1000 * float(median(spans[:, 0] - beats[:, phase])) / FRAME_RATE),
        duration_ms=round(1000 * float(median(spans[:, 1] - spans[:, 0])) / FRAME_RATE),
        share_of_phase=round(float(np.ptp(within)), 2),
        peak_hz=int(peak_hz),
        low_hz=int(low_hz),
        high_hz=int(high_hz),
        level_db=level_db,
        rise_db=rise,
        shape=words["shape"],
        pitch=pitch_of(peak_hz, high_hz),
        loudness=loudness_of(rise, level_db),
        intervals=tuple(interval for interval, keep in zip(intervals, audible, strict=True) if keep),
        clearest=intervals[int(by_beat.argmax())],
    )


def _timing(profile: MurmurProfile, edges: np.ndarray, words: Mapping[str, str]) -> str:
    """A systolic murmur's comes from the fitted describer. No set describes diastolic ones, so theirs is by kind."""
    by_edges = timing_of(*np.clip(edges - profile.phase, 0, 1))
    start, _ = profile.between_sounds(edges)
    if profile.phase == DIASTOLE:
        if profile.kinds[BLOW] > 0.5 and start < 0.25 and words["shape"] != "plateau":
            return "early"
        return "mid" if profile.kinds[RUMBLE] > 0.5 and by_edges != "late" else by_edges
    return words.get("timing", by_edges)


def timing_of(start: float, end: float) -> str:
    """The clinical word for a murmur between these shares of its phase."""
    if end - start >= 0.78:
        return "holo"
    if start < 0.15:
        return "early"
    return "late" if end > 0.9 else "mid"


def _extent_hz(standing: np.ndarray) -> np.ndarray:
    """The first and last of the adjoining bands in which the murmur keeps half of its greatest rise, in dB."""
    strongest = standing.argmax()
    first, end = next(run for run in runs(standing.clip(0) >= standing[strongest] / 2) if run[1] > strongest)
    return CENTRES_HZ[[first, end - 1]]


def pitch_of(peak_hz: float, high_hz: float) -> str:
    """A stethoscope that favours the bass pulls the peak down, but hardly changes how high the murmur reaches."""
    if peak_hz < LOW_PEAK_HZ and high_hz < LOW_REACH_HZ:
        return "low"
    return "high" if peak_hz >= HIGH_PEAK_HZ or (peak_hz >= FAR_PEAK_HZ and high_hz >= FAR_REACH_HZ) else "medium"


def loudness_of(rise: float, level_db: float) -> str:
    """By the rise over the quietest part of the beat, which follows CirCor's grades best.

    A very quiet background inflates the rise, and a murmur that never pauses hides it. So the level against S1 and S2
    must agree before a murmur is called loud or soft.
    """
    if rise >= LOUD_RISE_DB and level_db >= LOUD_LEVEL_DB:
        return "loud"
    return "soft" if rise < SOFT_RISE_DB and level_db < SOFT_LEVEL_DB else "moderate"


def _shape_of(segmented: SegmentedSound, phase: int, shares: np.ndarray) -> str:
    profile = segmented.contrast[BINS[phase], MURMUR_BANDS].mean(axis=1)
    at = shares[0] + np.array([0.2, 0.5, 0.8]) * (shares[1] - shares[0])
    start, middle, end = np.interp(at, (np.arange(len(profile)) + 0.5) / len(profile), profile)
    if middle > max(start, end) + 1.5:
        return "diamond"
    return "plateau" if abs(start - end) < 3 else "decrescendo" if start > end else "crescendo"
