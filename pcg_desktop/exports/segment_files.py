"""One recording's segments, as Audacity labels or as a table in CirCor's style."""

from pcg_desktop.analysis.recording_wording import murmur_name
from pcg_desktop.analysis.result import PHASE_NAMES, Analysis

_UNLABELLED = 0
_CIRCOR_STATES = {phase: state for state, phase in enumerate(PHASE_NAMES, 1)}


def audacity_labels(analysis: Analysis) -> str:
    """The phases, the murmurs, the extra sounds and the stretches that were left out."""
    labels = [(each.start_s, each.end_s, each.phase) for each in analysis.segments]
    for finding in analysis.murmur.findings:
        labels += [(span.start_s, span.end_s, murmur_name(finding)) for span in finding.intervals]
    for sound in analysis.extra_sounds:
        labels += [(time_s, time_s, sound.kind) for time_s in sound.times_s]
    labels += [(span.start_s, span.end_s, "left out") for span in analysis.quality.noisy_intervals]
    return "".join(f"{start_s:.6f}\t{end_s:.6f}\t{name}\n" for start_s, end_s, name in labels)


def circor_tsv(analysis: Analysis) -> str:
    """Rows of start, end and state that cover the recording."""
    rows = []
    covered_s = 0.0
    for segment in analysis.segments:
        is_noisy = any(span.start_s <= segment.start_s < span.end_s for span in analysis.quality.noisy_intervals)
        if not is_noisy:
            rows.append((covered_s, segment.start_s, _UNLABELLED))
            rows.append((segment.start_s, segment.end_s, _CIRCOR_STATES[segment.phase]))
            covered_s = segment.end_s
    rows.append((covered_s, analysis.duration_s, _UNLABELLED))
    return "".join(f"{start:.3f}\t{end:.3f}\t{state}\n" for start, end, state in rows if end > start)
