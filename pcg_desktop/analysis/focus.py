"""Where a recording is best looked at first."""

from .result import Analysis, Interval


def best_time_s(analysis: Analysis) -> float:
    """The clearest murmur, or else the start of the longest clean stretch."""
    if analysis.murmur.findings:
        return analysis.murmur.findings[0].clearest.start_s
    first = analysis.segments[0].start_s if analysis.segments else 0
    noisy = [Interval(start_s=0, end_s=first), *analysis.quality.noisy_intervals]
    ends = [*(each.start_s for each in noisy[1:]), analysis.duration_s]
    start, end = max(zip((each.end_s for each in noisy), ends, strict=True), key=lambda span: span[1] - span[0])
    return min(start + 3, (start + end) / 2)
