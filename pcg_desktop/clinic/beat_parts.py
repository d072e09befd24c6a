"""The parts of a beat that can be heard alone."""

from pcg_desktop.analysis.result import Analysis
from pcg_desktop.audio.playback.listening_filters import Spans
from pcg_desktop.common.translation import tr

WHOLE_BEAT = tr("Whole beat")
PART_NAMES = {"systole": tr("Only systole"), "diastole": tr("Only diastole"), "murmur": tr("Only the murmur")}


def parts_of(analysis: Analysis) -> dict[str, Spans]:
    """Where each of PART_NAMES lies, in seconds. One that the recording lacks is left out."""
    found: dict[str, list[tuple[float, float]]] = {part: [] for part in PART_NAMES}
    for segment in analysis.segments:
        if segment.phase in ("systole", "diastole"):
            found[segment.phase].append((segment.start_s, segment.end_s))
    for finding in analysis.murmur.findings:
        found["murmur"] += [(each.start_s, each.end_s) for each in finding.intervals]
    return {part: tuple(spans) for part, spans in found.items() if spans}
