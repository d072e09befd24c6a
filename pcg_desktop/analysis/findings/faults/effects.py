"""The faults' names and words, and what each does to a result."""

from dataclasses import replace

from pcg_desktop.analysis.result import (
    ABNORMAL,
    CHANGING_SOUND,
    FEW_BEATS,
    INCONCLUSIVE,
    MURMUR_EDGES,
    NO_HEARTBEAT,
    NOISE,
    NORMAL,
    PLAIN_PROBABILITY,
    SILENCE,
    TOO_SHORT,
    Analysis,
    Murmur,
)
from pcg_desktop.analysis.terms import Fault, Obstacle
from pcg_desktop.common.translation import tr

NOISE_GATE, CLIPPING, OVERFLOW, DROPOUTS = Fault.NOISE_GATE, Fault.CLIPPING, Fault.OVERFLOW, Fault.DROPOUTS
COARSE, SPEECH_CODEC, VOICES = Fault.COARSE, Fault.SPEECH_CODEC, Fault.VOICES

FAULT_NAMES: dict[str, str] = {
    NOISE_GATE: tr("Noise suppression seems to be on"),
    CLIPPING: tr("Clipping: lower the input volume"),
    OVERFLOW: tr("Overflow: lower the input volume"),
    DROPOUTS: tr("The sound has gaps"),
    COARSE: tr("Too quiet for this input: raise the volume"),
    SPEECH_CODEC: tr("Compressed as speech"),
    VOICES: tr("Voices: ask for quiet"),
}
# Each is a cause, a colon and the remedy.
CAUSES: dict[str, str] = {
    SILENCE: tr("The recording is silent: check that the stethoscope is switched on, chosen and not muted."),
    TOO_SHORT: tr("Too short to hold two heartbeats: record for at least 10 seconds."),
    NO_HEARTBEAT: tr("No heartbeat found: press the chest piece firmly on bare skin and record again."),
    NOISE: tr(
        "Noise or a filter could be hiding a murmur: quieten the room, hold the chest piece still, turn off any "
        "filter and record again."
    ),
    FEW_BEATS: tr("Too few clean beats to be sure: record for longer, and hold the chest piece still."),
    CHANGING_SOUND: tr(
        "The sound changes within the recording, and one part may hold a murmur: record each site by itself, and hold "
        "the chest piece still."
    ),
    NOISE_GATE: tr(
        "A noise gate or noise suppression could have erased a murmur: turn off noise suppression and audio "
        "enhancements, and record again."
    ),
    CLIPPING: tr("The sound is clipped: lower the input volume and record again."),
    OVERFLOW: tr(
        "The sound was too loud and overflowed the recorder’s range: lower the input volume and record again."
    ),
    DROPOUTS: tr(
        "The sound has many gaps (dropouts): close other programs, use a cable or another USB port, and record again."
    ),
    COARSE: tr(
        "The sound is stored too coarsely (8-bit, or very quiet) to tell a murmur from rounding noise: "
        "use the original at 16 bits or more, or record again, louder."
    ),
    SPEECH_CODEC: tr(
        "The sound was compressed as speech (AMR), which turns heart sounds into false murmurs: "
        "record again as WAV or M4A."
    ),
    VOICES: tr("Speech or crying could hide a murmur, or pass for one: wait for quiet and record again."),
}
REPAIRS = {
    OVERFLOW: tr("The input volume was too high: the sound overflowed, and was restored."),
    DROPOUTS: tr("Gaps in the sound (dropouts) were bridged or left out."),
}


def with_fault(result: Analysis, fault: Fault) -> Analysis:
    """For a fault that can hide a murmur. Only a plain finding is believed through it, with a warning."""
    if fault == NOISE_GATE and (result.verdict == NORMAL or not result.segments):
        # Many teaching clips are filtered so, and a sound without a heart may be as deep as a gated one.
        return with_warning(result, fault)
    if _is_plain_finding(result):
        return with_warning(result, fault)
    return refused(result, fault)


def _is_plain_finding(result: Analysis) -> bool:
    if result.verdict != ABNORMAL or not result.segments:
        return False
    if result.extra_sounds and not result.murmur.findings:
        return True  # an S3 is borderline for want of an age, not of evidence
    return (result.probability_abnormal or 0) >= PLAIN_PROBABILITY


def as_cause_of_noise(result: Analysis, fault: Fault) -> Analysis:
    """For a slighter fault. It changes no verdict, but is the likely cause if noise was blamed."""
    if result.quality.obstacle == NOISE:
        return with_warning(result, fault)
    return result


def with_warning(result: Analysis, fault: Fault) -> Analysis:
    """The verdict stays, but is not shown in green."""
    return replace(result, quality=replace(result.quality, faults=(*result.quality.faults, fault)))


def refused(result: Analysis, fault: Fault) -> Analysis:
    """Inconclusive because of the fault. A murmur that the clinician marked stands, with a warning."""
    is_marked = result.murmur.findings and any(each.kind == MURMUR_EDGES for each in result.corrections)
    if not is_marked:
        result = inconclusive(result)
    return with_warning(result, fault)


def inconclusive(result: Analysis, obstacle: Obstacle | None = None) -> Analysis:
    """Without its verdict and findings. The beats and the rate stay."""
    return replace(
        result,
        verdict=INCONCLUSIVE,
        borderline=False,
        probability_abnormal=None,
        quality=replace(result.quality, usable=False, score=0.0, obstacle=obstacle),
        murmur=Murmur(),
        extra_sounds=(),
        valve_patterns=None,
        sounds_most_like=None,
        closest_class=None,
        stretches=(),
    )


def worded(result: Analysis) -> Analysis:
    """With the sentences for its faults, repairs and obstacle: as reasons if it is refused, and else as warnings."""
    quality = result.quality
    repairs = tuple(REPAIRS[each] for each in quality.repairs)
    if quality.usable:
        faults = tuple(CAUSES[each] for each in quality.faults)
        return replace(result, warnings=repairs + faults)
    # The first cause becomes the explanation. Where there are beats, a fault says more than the obstacle does.
    causes: tuple[Obstacle | Fault | None, ...] = (quality.obstacle, *quality.faults)
    if result.segments:
        causes = (*quality.faults, quality.obstacle)
    reasons = tuple(CAUSES[each] for each in causes if each)
    return replace(result, warnings=repairs, quality=replace(quality, reasons=reasons), explanation=reasons[0])
