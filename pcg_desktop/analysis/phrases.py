"""Results in a clinician's words, shared by the window and the command line."""

from .result import (
    ABNORMAL,
    EXCLUDE,
    INCONCLUSIVE,
    MEASURE,
    MURMUR_EDGES,
    NORMAL,
    SWAP,
    Analysis,
    Correction,
    Finding,
    Murmur,
)

VALVE_NAMES = {
    "AS": "aortic stenosis",
    "AR": "aortic regurgitation",
    "MR": "mitral regurgitation",
    "MS": "mitral stenosis",
}
SILENT = "The recording is silent: check that the stethoscope is switched on, chosen and not muted."
TOO_SHORT = "Too short to hold two heartbeats: record for at least 10 seconds."
NO_HEARTBEAT = "No heartbeat found: press the chest piece firmly on bare skin and record again."
MASKED = "Noise could be hiding a murmur: quieten the room, hold the chest piece still and record again."
CLIPPED = "The sound is clipped: lower the input volume and record again."
NORMAL_CAVEAT = "“Normal” does not rule out heart disease."


def murmur_name(finding: Finding) -> str:
    """For example "Early-systolic murmur"."""
    phase = "systolic" if finding.phase == "systole" else "diastolic"
    return f"Holo{phase} murmur" if finding.timing == "holo" else f"{finding.timing.title()}-{phase} murmur"


def headline(murmur: Murmur) -> str:
    if murmur.continuous:
        return "Continuous murmur"
    return " and ".join(map(murmur_name, murmur.findings)).replace("murmur and", "and").capitalize()


def result_headline(result: Analysis) -> str:
    if result.murmur.findings:
        return headline(result.murmur)
    if result.verdict == INCONCLUSIVE:
        return result.explanation.partition(":")[0]
    return "No murmur heard" if result.verdict == NORMAL else "No definite murmur"


def probability_line(result: Analysis) -> str:
    probability = result.probability_abnormal
    if probability is None or result.verdict == INCONCLUSIVE:
        return "This recording cannot be judged"
    percent = "under 1 %" if probability < 0.01 else "over 99 %" if probability > 0.99 else f"{100 * probability:.0f} %"
    if any(each.kind == MURMUR_EDGES for each in result.corrections):
        return f"Marked by the clinician; model: {percent}"
    borderline = result.verdict == ABNORMAL and probability < 0.5
    return f"{'Borderline: probability' if borderline else 'Probability of abnormal:'} {percent}"


def vitals(result: Analysis) -> str:
    if result.heart_rate_bpm is None:
        return ""
    signal = "good" if result.quality.score >= 0.7 else "fair" if result.quality.score >= 0.5 else "poor"
    rhythm = " · irregular rhythm" if result.irregular_rhythm else ""
    return f"{result.heart_rate_bpm:.0f} bpm{rhythm} · {signal} signal"


def details(result: Analysis) -> list[str]:
    lines = []
    for finding in result.murmur.findings:
        delay = f"{finding.onset_ms} ms" if finding.onset_ms else "right"
        shape = "diamond-shaped" if finding.shape == "diamond" else finding.shape
        lines.append(
            f"Starts {delay} after {'S1' if finding.phase == 'systole' else 'S2'} and lasts "
            f"{finding.duration_ms} ms, {100 * finding.share_of_phase:.0f} % of {finding.phase}. "
            f"Heard in {len(finding.intervals)} of {result.beats_judged} beats. "
            + f"{finding.loudness}, {finding.pitch}-pitched, {shape}.".capitalize()
        )
    if result.sounds_most_like:
        lines.append(f"Sounds most like {VALVE_NAMES[result.sounds_most_like]}.")
    return lines


def grounds(result: Analysis) -> str:
    """The explanation, or for an inconclusive result the remedy that follows its cause."""
    if result.verdict == INCONCLUSIVE:
        return result.explanation.partition(": ")[2].capitalize()
    return f"{result.explanation} {NORMAL_CAVEAT}" if result.verdict == NORMAL else result.explanation


def corrections_line(result: Analysis) -> str:
    def words(each: Correction) -> str:
        span = f"{each.start_s:.2f}–{each.end_s:.2f} s"
        return {
            SWAP: "swapped S1 and S2",
            EXCLUDE: f"excluded {span}",
            MURMUR_EDGES: "set the murmur’s edges",
            MEASURE: f"measured {1000 * (each.end_s - each.start_s):.0f} ms at {each.start_s:.2f} s",
        }[each.kind]

    return f"The clinician {'; '.join(dict.fromkeys(map(words, result.corrections)))}." if result.corrections else ""
