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
from .terms import RateForAge, RhythmName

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
EXTRA_NAMES: dict[str, str] = {
    S3: tr("Third heart sound (S3)"),
    S4: tr("Fourth heart sound (S4)"),
    CLICK: tr("Systolic click"),
    SNAP: tr("Opening snap"),
    SPLIT_S2: tr("Split S2"),
}
PROBABLE_SNAP = tr("S2 sounds split at the apex, which in an adult is probably an opening snap.")
NORMAL_CAVEAT = tr("“Normal” does not rule out heart disease.")
_GOOD_SIGNAL, _FAIR_SIGNAL = 0.7, 0.5  # the least quality score of each
_WHOLE_PHASE = 0.95  # a share of it; an ejection murmur's faint ends can reach S1 and S2


def murmur_name(finding: Finding) -> str:
    """Such as "Mid-systolic murmur"."""
    return _MURMUR_NAMES[finding.phase, finding.timing]


def headline(murmur: Murmur) -> str:
    """The name of a recording's murmur, or of both. It must have a finding."""
    if murmur.continuous:
        return tr("Continuous murmur")
    first, *others = map(murmur_name, murmur.findings)
    if others:
        return tr("{first} and {second}", first=first, second=others[0].lower())
    return first


def faint_headline(result: Analysis) -> str:
    """As `result_headline`, for a murmur that is too faint to time."""
    phase = result.murmur.findings[0].phase
    name = tr("Faint {murmur}", murmur=_FAINT_MURMUR_NAMES[phase].lower())
    return ", ".join([name, *map(tr, _notable_extras(result))])


def _notable_extras(result: Analysis) -> list[str]:
    return [each.kind for each in result.extra_sounds if each.kind != SPLIT_S2]


def finding_name(finding: ExamFinding) -> str:
    """Of a murmur or an extra sound over the whole exam."""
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
    if sites:
        return f"{finding_name(finding)}: {sites}"
    return finding_name(finding)


def result_headline(result: Analysis) -> str:
    """What was heard, in a few words; or why nothing could be judged."""
    extras = _notable_extras(result)
    if result.murmur.findings:
        return ", ".join([headline(result.murmur), *map(tr, extras)])
    if extras:
        return ", ".join([EXTRA_NAMES[extras[0]], *map(tr, extras[1:])])
    if result.verdict == INCONCLUSIVE:
        return result.explanation.partition(":")[0]
    if not result.segments:  # as earlier releases stored it
        return tr("Abnormal sound of uncertain timing")
    if result.verdict == NORMAL:
        return tr("No murmur heard")
    return tr("No definite murmur")


def probability_line(result: Analysis) -> str:
    """How sure the verdict is. Empty if there is no probability, or if it would contradict the verdict."""
    probability = result.probability_abnormal
    if result.verdict == INCONCLUSIVE:
        return tr("This recording cannot be judged")
    if probability is None:
        return ""
    percent = _percent(probability)
    if any(each.kind == MURMUR_EDGES for each in result.corrections):
        return tr("Marked by the clinician; model: {percent}", percent=percent)
    if result.borderline:
        return tr("Too close to call: listen yourself")
    is_called_abnormal = result.verdict != NORMAL
    is_likely_abnormal = probability >= 0.5
    if is_called_abnormal != is_likely_abnormal:
        return ""
    return tr("Probability of abnormal: {percent}", percent=percent)


def _percent(probability: float) -> str:
    if probability < 0.01:
        return tr("under 1 %")
    if probability > 0.99:
        return tr("over 99 %")
    return f"{100 * probability:.0f} %"


def vitals(result: Analysis) -> str:
    """The rate, any irregular rhythm and the signal's quality, on one line. Empty without a heartbeat."""
    if result.heart_rate_bpm is None:
        return ""
    pace = result.rate_for_age
    if pace == USUAL:  # it goes without saying
        pace = None
    parts = [rate_words(result.heart_rate_bpm, pace, result.age_years)]
    if result.irregular_rhythm:
        parts.append(rhythm_words(result.rhythm, result.longest_pause_s, is_irregular=True).lower())
    parts.append(signal_words(result))
    return " · ".join(parts)


def signal_words(result: Analysis) -> str:
    """Such as "good signal"."""
    if result.quality.faults:
        return tr("spoiled signal")
    if result.quality.score >= _GOOD_SIGNAL:
        return tr("good signal")
    if result.quality.score >= _FAIR_SIGNAL:
        return tr("fair signal")
    return tr("poor signal")


def rate_words(bpm: float | None, for_age: RateForAge | None, age_years: float | None) -> str:
    """Such as "135 bpm, fast for the age"."""
    if bpm is None:
        return tr("Not known")
    if for_age is None:
        return tr("{rate:.0f} bpm", rate=bpm)
    if age_years is None:
        return tr("{rate:.0f} bpm, {pace} at any age", rate=bpm, pace=tr(for_age))
    return tr("{rate:.0f} bpm, {pace} for the age", rate=bpm, pace=tr(for_age))


def rhythm_words(rhythm: RhythmName | None, longest_pause_s: float | None, is_irregular: bool | None) -> str:
    """Such as "Premature beats". Results of earlier releases have only `is_irregular`."""
    if rhythm == PAUSES and longest_pause_s:
        return tr("Pauses of up to {seconds:.1f} s", seconds=longest_pause_s)
    if rhythm:
        return titled(rhythm)
    if is_irregular:
        return tr("Irregular rhythm")
    return tr("Too few clear beats to tell")


def details(result: Analysis) -> list[str]:
    """A line for each murmur and each extra sound, and one for the lesion that they sound most like."""
    findings, beats = result.murmur.findings, result.beats_judged
    if result.murmur.continuous:
        total = sum(each.duration_ms for each in findings)
        extent = tr("Runs from systole through S2 into diastole, and lasts {duration} ms.", duration=total)
        loudest = max(findings, key=lambda each: each.level_db)
        lines = [f"{extent} {_character(loudest, beats)}"]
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
    if result.verdict == NORMAL:
        return f"{result.explanation} {NORMAL_CAVEAT}"
    return result.explanation


def corrections_line(result: Analysis) -> str:
    """One sentence on what the clinician corrected. Empty if nothing was."""
    if not result.corrections:
        return ""
    deeds = dict.fromkeys(_deed(each) for each in result.corrections)  # each is told once
    return tr("The clinician {deeds}.", deeds="; ".join(deeds))


def _deed(correction: Correction) -> str:
    start, end = correction.start_s, correction.end_s
    by_kind = {
        SWAP: tr("swapped S1 and S2"),
        EXCLUDE: tr("excluded {start:.2f}–{end:.2f} s", start=start, end=end),
        MURMUR_EDGES: tr("set the murmur’s edges"),
        MEASURE: tr("measured {length:.0f} ms at {start:.2f} s", length=1000 * (end - start), start=start),
    }
    return by_kind[correction.kind]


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
    sound = "S2"
    if finding.phase == "systole":
        sound = "S1"
    if finding.onset_ms > 0:
        return tr("{delay} ms after the end of {sound}", delay=finding.onset_ms, sound=sound)
    if finding.timing == "mid":
        return tr("just after {sound}", sound=sound)
    return tr("with {sound}", sound=sound)


def length_words(finding: Finding) -> str:
    """Such as "180 ms, 70 % of systole"."""
    duration, phase = finding.duration_ms, tr(finding.phase)
    if finding.share_of_phase < _WHOLE_PHASE:
        share = 100 * finding.share_of_phase
        return tr("{duration} ms, {share:.0f} % of {phase}", duration=duration, share=share, phase=phase)
    if finding.timing == "holo":
        return tr("{duration} ms, all of {phase}", duration=duration, phase=phase)
    return tr("{duration} ms, most of {phase}", duration=duration, phase=phase)


def _extent(finding: Finding) -> str:
    return tr("Starts {when} and lasts {length}.", when=onset_words(finding), length=length_words(finding))


def _character(finding: Finding, beats: int) -> str:
    shape = tr(finding.shape)
    if finding.shape == "diamond":
        shape = tr("diamond-shaped")
    return tr(
        "Heard in {heard} of {beats} beats. {loudness}, {pitch}-pitched, {shape}.",
        heard=len(finding.intervals),
        beats=beats,
        loudness=titled(finding.loudness),
        pitch=tr(finding.pitch),
        shape=shape,
    )
