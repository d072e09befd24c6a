"""Results in a clinician's words, shared by the window and the command line."""

from ..language import titled, tr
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
    "AS": tr("aortic stenosis"),
    "AR": tr("aortic regurgitation"),
    "MR": tr("mitral regurgitation"),
    "MS": tr("mitral stenosis"),
}
_MURMUR_NAMES = {
    ("systole", "early"): tr("Early-systolic murmur"),
    ("systole", "mid"): tr("Mid-systolic murmur"),
    ("systole", "late"): tr("Late-systolic murmur"),
    ("systole", "holo"): tr("Holosystolic murmur"),
    ("diastole", "early"): tr("Early-diastolic murmur"),
    ("diastole", "mid"): tr("Mid-diastolic murmur"),
    ("diastole", "late"): tr("Late-diastolic murmur"),
    ("diastole", "holo"): tr("Holodiastolic murmur"),
}
# Each is a cause, a colon and the remedy.
SILENT = tr("The recording is silent: check that the stethoscope is switched on, chosen and not muted.")
TOO_SHORT = tr("Too short to hold two heartbeats: record for at least 10 seconds.")
NO_HEARTBEAT = tr("No heartbeat found: press the chest piece firmly on bare skin and record again.")
MASKED = tr("Noise could be hiding a murmur: quieten the room, hold the chest piece still and record again.")
CLIPPED = tr("The sound is clipped: lower the input volume and record again.")
NORMAL_CAVEAT = tr("“Normal” does not rule out heart disease.")


def murmur_name(finding: Finding) -> str:
    return _MURMUR_NAMES[finding.phase, finding.timing]


def headline(murmur: Murmur) -> str:
    if murmur.continuous:
        return tr("Continuous murmur")
    first, *others = map(murmur_name, murmur.findings)
    return tr("{first} and {second}", first=first, second=others[0].lower()) if others else first


def result_headline(result: Analysis) -> str:
    if result.murmur.findings:
        return headline(result.murmur)
    if result.verdict == INCONCLUSIVE:
        return result.explanation.partition(":")[0]
    return tr("No murmur heard") if result.verdict == NORMAL else tr("No definite murmur")


def probability_line(result: Analysis) -> str:
    probability = result.probability_abnormal
    if probability is None or result.verdict == INCONCLUSIVE:
        return tr("This recording cannot be judged")
    percent = tr("under 1 %") if probability < 0.01 else f"{100 * probability:.0f} %"
    percent = tr("over 99 %") if probability > 0.99 else percent
    if any(each.kind == MURMUR_EDGES for each in result.corrections):
        return tr("Marked by the clinician; model: {percent}", percent=percent)
    if result.verdict == ABNORMAL and probability < 0.5:
        return tr("Borderline: probability {percent}", percent=percent)
    return tr("Probability of abnormal: {percent}", percent=percent)


def vitals(result: Analysis) -> str:
    if result.heart_rate_bpm is None:
        return ""
    score = result.quality.score
    signal = tr("good signal") if score >= 0.7 else tr("fair signal") if score >= 0.5 else tr("poor signal")
    rhythm = [tr("irregular rhythm")] if result.irregular_rhythm else []
    return " · ".join([tr("{rate:.0f} bpm", rate=result.heart_rate_bpm), *rhythm, signal])


def details(result: Analysis) -> list[str]:
    lines = [_described(finding, result.beats_judged) for finding in result.murmur.findings]
    if result.sounds_most_like:
        lines.append(tr("Sounds most like {lesion}.", lesion=VALVE_NAMES[result.sounds_most_like]))
    return lines


def grounds(result: Analysis) -> str:
    """The explanation, or for an inconclusive result the remedy that follows its cause."""
    if result.verdict == INCONCLUSIVE:
        return result.explanation.partition(": ")[2].capitalize()
    return f"{result.explanation} {NORMAL_CAVEAT}" if result.verdict == NORMAL else result.explanation


def corrections_line(result: Analysis) -> str:
    def words(each: Correction) -> str:
        start, end = each.start_s, each.end_s
        return {
            SWAP: tr("swapped S1 and S2"),
            EXCLUDE: tr("excluded {start:.2f}–{end:.2f} s", start=start, end=end),
            MURMUR_EDGES: tr("set the murmur’s edges"),
            MEASURE: tr("measured {length:.0f} ms at {start:.2f} s", length=1000 * (end - start), start=start),
        }[each.kind]

    deeds = "; ".join(dict.fromkeys(map(words, result.corrections)))
    return tr("The clinician {deeds}.", deeds=deeds) if deeds else ""


def _described(finding: Finding, beats: int) -> str:
    delay = f"{finding.onset_ms} ms" if finding.onset_ms else tr("right")
    extent = tr(
        "Starts {delay} after {sound} and lasts {duration} ms, {share:.0f} % of {phase}.",
        delay=delay,
        sound="S1" if finding.phase == "systole" else "S2",
        duration=finding.duration_ms,
        share=100 * finding.share_of_phase,
        phase=tr(finding.phase),
    )
    character = tr(
        "{loudness}, {pitch}-pitched, {shape}.",
        loudness=titled(finding.loudness),
        pitch=tr(finding.pitch),
        shape=tr("diamond-shaped") if finding.shape == "diamond" else tr(finding.shape),
    )
    return " ".join(
        [extent, tr("Heard in {heard} of {beats} beats.", heard=len(finding.intervals), beats=beats), character]
    )
