"""The app's Observations in the FHIR bundle: each recording, and the assessment."""

from collections.abc import Iterator

from pcg_desktop.analysis import recording_wording
from pcg_desktop.analysis.exam_result import UNCONFIRMED, Assessment, Exam
from pcg_desktop.analysis.result import ABNORMAL, ABSENT, INCONCLUSIVE, PRESENT, S3, S3_AGE, Analysis
from pcg_desktop.assessment import advice_wording
from pcg_desktop.assessment.differential import NAMES
from pcg_desktop.exports.record_wording import finding_words
from pcg_desktop.records.entities import Recording

from . import fhir_codes as codes
from .fhir_values import Resource, coded, concept, interpretation, measured, outcome_concept


def assessment(summary: Exam) -> Resource:
    """The Observation of the app's advice for the whole exam."""
    advice = summary.assessment.advice
    notes = advice_wording.heard(summary), advice_wording.why(summary)
    return {
        "resourceType": "Observation",
        "category": [concept(codes.EXAM)],
        "code": concept(codes.own("Screening advice")),
        "method": concept(codes.AUSCULTATION, text="PCG Desktop, automatic screening"),
        "valueCodeableConcept": concept(codes.own(advice), text=advice_wording.headline(summary)),
        "interpretation": interpretation(summary.outcome),
        "note": [{"text": text} for text in notes if text],
        "component": list(_assessment_components(summary.assessment)),
    }


def _assessment_components(assessed: Assessment) -> Iterator[Resource]:
    if assessed.age_years is not None:
        yield measured(concept(codes.AGE), round(assessed.age_years, 3), "a")
    if assessed.probability_murmur is not None:
        yield measured(concept(codes.own("Probability of a murmur")), assessed.probability_murmur, "1")
    for murmur in assessed.murmurs:
        name = " ".join(filter(None, (murmur.timing, murmur.phase)))
        yield {
            "code": concept(codes.MURMUR_IN.get(murmur.phase, codes.MURMUR)),
            "valueCodeableConcept": concept(codes.own(name)),
        }
        if murmur.loudest_site:
            yield coded(f"Loudest site of the murmur in {murmur.phase}", f"{murmur.loudest_site} area")
    if assessed.within:
        yield coded("Within", assessed.within)
    yield from (coded("Advised test", each) for each in assessed.tests)
    yield from (coded("Record again at", f"{each} area") for each in assessed.record_again_at)
    yield from (coded("Not confirmed at", f"{each} area") for each in assessed.unconfirmed_sites)
    yield from ({"code": concept(codes.own("Reason")), "valueString": each} for each in assessed.reasons)
    yield from (coded("Typical of", each, NAMES[each]) for each in assessed.differential)
    yield from (coded("History", each) for each in assessed.history)
    yield from _pulse_components(assessed)


def _pulse_components(found: Analysis | Assessment) -> Iterator[Resource]:
    if found.rhythm:
        yield coded("Rhythm", found.rhythm)
    if found.longest_pause_s:
        yield measured(concept(codes.own("Longest pause")), found.longest_pause_s, "s")
    if found.rate_for_age:
        yield coded("Rate for age", found.rate_for_age)


def heart_sounds(recording: Recording, analysis: Analysis, summary: Exam) -> Resource:
    """The Observation of one recording, as it counts within the exam."""
    outcome = summary.outcome_of(analysis)
    area = f"{analysis.site} area"
    posture = f"Posture: {recording.posture}." if recording.posture else ""
    grounds = "" if advice_wording.is_set_aside(analysis, summary) else analysis.explanation
    notes = (
        grounds,
        recording_wording.corrections_line(analysis),
        posture,
        *advice_wording.warnings_of(analysis, summary),
    )
    return {
        "resourceType": "Observation",
        "category": [concept(codes.EXAM)],
        "code": concept(codes.HEART_SOUNDS),
        "bodySite": concept(codes.HEART, codes.own(area), text=area) if analysis.site else None,
        "method": concept(codes.AUSCULTATION, text=f"PCG Desktop, model {analysis.model or 'not run'}"),
        "valueCodeableConcept": outcome_concept(outcome) | {"text": finding_words(analysis, summary)},
        "interpretation": interpretation(outcome),
        "note": [{"text": text} for text in notes if text],
        "component": list(_components(analysis)) if outcome != UNCONFIRMED else [],
    }


def _components(analysis: Analysis) -> Iterator[Resource]:
    """An Observation's components. A finding that could not be judged is omitted, never sent as false."""
    if analysis.probability_abnormal is not None:
        yield measured(concept(codes.own("Probability of abnormal")), analysis.probability_abnormal, "1")
    if analysis.murmur.status in (PRESENT, ABSENT):
        yield {"code": concept(codes.MURMUR), "valueBoolean": analysis.murmur.status == PRESENT}
    if analysis.murmur.continuous:
        yield {"code": concept(codes.own("Continuous murmur")), "valueBoolean": True}
    if analysis.irregular_rhythm is not None and analysis.verdict != INCONCLUSIVE:
        yield {"code": concept(codes.IRREGULAR), "valueBoolean": analysis.irregular_rhythm}
    if analysis.verdict != INCONCLUSIVE:
        yield from _pulse_components(analysis)
    for finding in analysis.murmur.findings:
        timing = concept(codes.own(f"{finding.timing} {finding.phase}"), text=recording_wording.murmur_name(finding))
        yield {"code": concept(codes.MURMUR_IN[finding.phase]), "valueCodeableConcept": timing}
        yield measured(concept(codes.own(f"Murmur onset in {finding.phase}")), finding.onset_ms, "ms")
        yield measured(concept(codes.own(f"Murmur duration in {finding.phase}")), finding.duration_ms, "ms")
    for sound in analysis.extra_sounds:
        may_be_healthy = sound.kind == S3 and (analysis.age_years or 0) < S3_AGE
        standard = None
        if analysis.outcome == ABNORMAL and not may_be_healthy:
            standard = codes.ABNORMAL_EXTRA.get(sound.kind)
        yield {"code": concept(standard, codes.own(sound.kind)), "valueBoolean": True}
        yield measured(concept(codes.own(f"{sound.kind} delay from {sound.anchor}")), sound.delay_ms, "ms")


def heart_rate(per_minute: float, for_age: str | None) -> Resource:
    """The rate as a vital sign. `for_age` is slow, usual or fast."""
    return {
        "resourceType": "Observation",
        "meta": {"profile": codes.VITAL_SIGNS_PROFILES},
        "category": [concept(codes.VITAL_SIGNS)],
        "method": concept(codes.AUSCULTATION),
        "interpretation": interpretation(for_age or ""),
        **measured(concept(codes.HEART_RATE), per_minute, "/min"),
    }
