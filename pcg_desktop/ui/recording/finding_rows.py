"""What was heard in one recording, as a few labelled rows in a clinician's words."""

from pcg_desktop.analysis import recording_wording
from pcg_desktop.analysis.result import S3, S3_AGE, SPLIT_S2, Analysis, ExtraSound, Finding, may_be_snap
from pcg_desktop.common.translation import titled, tr
from pcg_desktop.exports.record_wording import GOOD_SIGNAL
from pcg_desktop.ui.plots.overlay import stretch_words

Row = tuple[str, str]


def finding_rows(result: Analysis, with_pulse: bool) -> list[Row]:
    """Without `with_pulse` it leaves out the rate and the rhythm, which an exam's summary gives once."""
    rows = _murmur(result)
    rows += [(titled(each.kind), _extra_sound(each, result)) for each in result.extra_sounds]
    if result.heart_rate_bpm and with_pulse:
        rows += _pulse(result)
    is_signal_of_note = result.quality.score < GOOD_SIGNAL or result.quality.faults or not result.murmur.findings
    if result.heart_rate_bpm and is_signal_of_note:
        rows.append((tr("Quality"), recording_wording.signal_words(result)))
    rows += [(f"{each.start_s:.0f}–{each.end_s:.0f} s", stretch_words(each)) for each in result.stretches]
    return [(name, value[:1].upper() + value[1:]) for name, value in rows if value]


def _murmur(result: Analysis) -> list[Row]:
    findings = result.murmur.findings
    if result.murmur.continuous:
        length = tr("{duration} ms, through S2", duration=sum(each.duration_ms for each in findings))
        loudest = max(findings, key=lambda each: each.level_db)
        return [(tr("Lasts"), length), *_character(loudest, result)]
    if len(findings) == 1:
        (finding,) = findings
        return [
            (tr("Starts"), recording_wording.onset_words(finding)),
            (tr("Lasts"), recording_wording.length_words(finding)),
            *_character(finding, result),
        ]
    rows = []
    for finding in findings:
        name = tr("In {phase}", phase=tr(finding.phase))
        rows.append((name, f"{recording_wording.length_words(finding)}\n{_sound(finding)}"))
    return rows


def _pulse(result: Analysis) -> list[Row]:
    rows = [(tr("Rate"), recording_wording.rate_words(result.heart_rate_bpm, result.rate_for_age, result.age_years))]
    if result.irregular_rhythm or not result.murmur.findings:
        rhythm = recording_wording.rhythm_words(result.rhythm, result.longest_pause_s, bool(result.irregular_rhythm))
        rows.append((tr("Rhythm"), rhythm))
    return rows


def _sound(finding: Finding) -> str:
    return tr("{loudness}, {pitch}-pitched", loudness=tr(finding.loudness), pitch=tr(finding.pitch))


def _character(finding: Finding, result: Analysis) -> list[Row]:
    beats = tr("{heard} of {beats} beats", heard=len(finding.intervals), beats=result.beats_judged)
    return [(tr("Sounds"), _sound(finding)), (tr("Heard in"), beats)]


def _extra_sound(sound: ExtraSound, result: Analysis) -> str:
    if sound.kind == SPLIT_S2 and may_be_snap(result):
        return tr("by {delay} ms; probably an opening snap", delay=sound.delay_ms)
    if sound.kind == SPLIT_S2:
        return tr("by {delay} ms; common in health", delay=sound.delay_ms)
    if sound.kind == S3 and (result.age_years or 0) < S3_AGE:
        return tr("{delay} ms after S2; common under age {age}", delay=sound.delay_ms, age=S3_AGE)
    if sound.delay_ms < 0:
        return tr("{delay} ms before {anchor}", delay=-sound.delay_ms, anchor=tr(sound.anchor))
    return tr("{delay} ms after {anchor}", delay=sound.delay_ms, anchor=tr(sound.anchor))
