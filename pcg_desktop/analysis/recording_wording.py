"""One recording's results in a clinician's words, shared by the window and the command line."""

from pcg_desktop.common.translation import titled, tr

from .exam_result import ExamFinding
from .result import (
    CLICK,
    EXCLUDE,
    INCONCLUSIVE,
    MEASURE,
    MURMUR_EDGES,
    NORMAL,
    PAUSES,
    S3,
    S3_AGE,
    S4,
    SNAP,
    SPLIT_S2,
    SWAP,
    USUAL,
    Analysis,
    Correction,
    ExtraSound,
    Finding,
    Murmur,
    may_be_snap,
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
_FAINT_MURMUR_NAMES = {"systole": tr("Systolic murmur"), "diastole": tr("Diastolic murmur")}  # too faint to time
EXTRA_NAMES = {
    S3: tr("Third heart sound (S3)"),
    S4: tr("Fourth heart sound (S4)"),
    CLICK: tr("Systolic click"),
    SNAP: tr("Opening snap"),
    SPLIT_S2: tr("Split S2"),
}
PROBABLE_SNAP = tr("S2 sounds split at the apex, which in an adult is probably an opening snap.")
NORMAL_CAVEAT = tr("“Normal” does not rule out heart disease.")


def murmur_name(finding: Finding) -> str:
    return _MURMUR_NAMES[finding.phase, finding.timing]


def headline(murmur: Murmur) -> str:
    if murmur.continuous:
        return tr("Continuous murmur")
    first, *others = map(murmur_name, murmur.findings)
    return tr("{first} and {second}", first=first, second=others[0].lower()) if others else first


def finding_name(finding: ExamFinding) -> str:
    if finding.phase == "continuous":
        return tr("Continuous murmur")
    if finding.phase and finding.timing:
        return _MURMUR_NAMES[finding.phase, finding.timing]
    if finding.phase:
        return _FAINT_MURMUR_NAMES[finding.phase]
    return EXTRA_NAMES[finding.kind]


def finding_line(finding: ExamFinding) -> str:
    """Such as "Holosystolic murmur: mitral, tricuspid"."""
    sites = ", ".join(map(tr, finding.sites))
    return f"{finding_name(finding)}: {sites}" if sites else finding_name(finding)


def result_headline(result: Analysis) -> str:
    extras = [each.kind for each in result.extra_sounds if each.kind != SPLIT_S2]
    if result.murmur.findings:
        return ", ".join([headline(result.murmur), *map(tr, extras)])
    if extras:
        return ", ".join([EXTRA_NAMES[extras[0]], *map(tr, extras[1:])])
    if result.verdict == INCONCLUSIVE:
        return result.explanation.partition(":")[0]
    if not result.segments:  # as earlier releases stored it
        return tr("Abnormal sound of uncertain timing")
    return tr("No murmur heard") if result.verdict == NORMAL else tr("No definite murmur")


def probability_line(result: Analysis) -> str:
    probability = result.probability_abnormal
    if result.verdict == INCONCLUSIVE:
        return tr("This recording cannot be judged")
    if probability is None:
        return ""
    percent = tr("under 1 %") if probability < 0.01 else f"{100 * probability:.0f} %"
    percent = tr("over 99 %") if probability > 0.99 else percent
    if any(each.kind == MURMUR_EDGES for each in result.corrections):
        return tr("Marked by the clinician; model: {percent}", percent=percent)
    if result.borderline:
        return tr("Too close to call: listen yourself")
    if (result.verdict == NORMAL) == (probability >= 0.5):
        return ""  # a number never contradicts the word
    return tr("Probability of abnormal: {percent}", percent=percent)


def vitals(result: Analysis) -> str:
    if result.heart_rate_bpm is None:
        return ""
    pace = result.rate_for_age if result.rate_for_age != USUAL else None
    rhythm = [rhythm_words(result.rhythm, result.longest_pause_s, True).lower()] if result.irregular_rhythm else []
    return " · ".join([rate_words(result.heart_rate_bpm, pace, result.age_years), *rhythm, signal_words(result)])


def signal_words(result: Analysis) -> str:
    score = result.quality.score
    if result.quality.faults:
        return tr("spoiled signal")
    return tr("good signal") if score >= 0.7 else tr("fair signal") if score >= 0.5 else tr("poor signal")


def rate_words(bpm: float | None, for_age: str | None, age_years: float | None) -> str:
    """Such as "135 bpm, fast for the age"."""
    if bpm is None:
        return tr("Not known")
    if for_age is None:
        return tr("{rate:.0f} bpm", rate=bpm)
    words = tr("{rate:.0f} bpm, {pace} at any age") if age_years is None else tr("{rate:.0f} bpm, {pace} for the age")
    return words.format(rate=bpm, pace=tr(for_age))


def rhythm_words(rhythm: str | None, longest_pause_s: float | None, is_irregular: bool | None) -> str:
    if rhythm == PAUSES and longest_pause_s:
        return tr("Pauses of up to {seconds:.1f} s", seconds=longest_pause_s)
    return titled(rhythm) or (tr("Irregular rhythm") if is_irregular else tr("Too few clear beats to tell"))


def details(result: Analysis) -> list[str]:
    findings, beats = result.murmur.findings, result.beats_judged
    if result.murmur.continuous:
        total = sum(each.duration_ms for each in findings)
        extent = tr("Runs from systole through S2 into diastole, and lasts {duration} ms.", duration=total)
        lines = [f"{extent} {_character(max(findings, key=lambda each: each.level_db), beats)}"]
    else:
        lines = [f"{_extent(finding)} {_character(finding, beats)}" for finding in findings]
    lines += [_extra_described(each, result) for each in result.extra_sounds]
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


def _extra_described(sound: ExtraSound, result: Analysis) -> str:
    name, delay, anchor = EXTRA_NAMES[sound.kind], abs(sound.delay_ms), sound.anchor
    if sound.kind == SPLIT_S2 and may_be_snap(result):
        return PROBABLE_SNAP
    if sound.kind == SPLIT_S2:
        return tr("{name}, by about {delay} ms. Common in healthy people, above all the young.", name=name, delay=delay)
    if sound.delay_ms < 0:
        return tr("{name}, {delay} ms before {anchor}.", name=name, delay=delay, anchor=anchor)
    line = tr("{name}, {delay} ms after {anchor}.", name=name, delay=delay, anchor=anchor)
    if sound.kind == S3 and result.age_years is None:
        return f"{line} " + tr("Common in the young, abnormal from age {age}.", age=S3_AGE)
    if sound.kind == S3 and result.age_years is not None and result.age_years < S3_AGE:
        return f"{line} " + tr("Common in the young.")
    return line


def onset_words(finding: Finding) -> str:
    """When a murmur starts. A negative onset means that it begins before the heart sound has ended."""
    sound = "S1" if finding.phase == "systole" else "S2"
    if finding.onset_ms > 0:
        return tr("{delay} ms after the end of {sound}", delay=finding.onset_ms, sound=sound)
    return tr("just after {sound}", sound=sound) if finding.timing == "mid" else tr("with {sound}", sound=sound)


def length_words(finding: Finding) -> str:
    facts = {"duration": finding.duration_ms, "phase": tr(finding.phase), "share": 100 * finding.share_of_phase}
    if finding.share_of_phase >= 0.95:  # an ejection murmur's faint ends can reach S1 and S2
        words = (
            tr("{duration} ms, all of {phase}") if finding.timing == "holo" else tr("{duration} ms, most of {phase}")
        )
        return words.format(**facts)
    return tr("{duration} ms, {share:.0f} % of {phase}", **facts)


def _extent(finding: Finding) -> str:
    return tr("Starts {when} and lasts {length}.", when=onset_words(finding), length=length_words(finding))


def _character(finding: Finding, beats: int) -> str:
    return tr(
        "Heard in {heard} of {beats} beats. {loudness}, {pitch}-pitched, {shape}.",
        heard=len(finding.intervals),
        beats=beats,
        loudness=titled(finding.loudness),
        pitch=tr(finding.pitch),
        shape=tr("diamond-shaped") if finding.shape == "diamond" else tr(finding.shape),
    )
