"""An exam as an HL7 FHIR R4 bundle: a DiagnosticReport, its Observations and the Patient.

Identifiers derive from the records' own ids, so that a receiver can tell a second export from a second exam. An
anonymous export has random ones and no time of day, so that nothing in it matches the named export.
"""

import json
from datetime import datetime
from uuid import UUID, uuid4, uuid5

from pcg_desktop.analysis.exam_result import Exam
from pcg_desktop.analysis.result import DISCLAIMER, INCONCLUSIVE
from pcg_desktop.assessment import advice_wording
from pcg_desktop.clinic.conclusions import echo_line, objections, record_notes
from pcg_desktop.records.entities import AMENDED, ExamRecord, Patient, local, now

from . import fhir_codes as codes
from . import fhir_observations as observations
from .fhir_observations import Resource, concept, outcome_concept


def fhir_bundle(exam: ExamRecord) -> str:
    entries: list[Resource] = []

    def add(name: str, resource: Resource) -> dict[str, str]:
        urn = (uuid4() if exam.is_anonymous else uuid5(UUID(codes.OWN_SYSTEM), name)).urn
        identifiers = [*resource.get("identifier", ()), {"system": "urn:ietf:rfc:3986", "value": urn}]
        entries.append({"fullUrl": urn, "resource": _without_empty(resource | {"identifier": identifiers})})
        return {"reference": urn}

    # Vital signs must have a subject, even an unnamed one.
    subject = add(f"patient/{exam.patient.id}" if exam.patient else f"unnamed/{exam.id}", _patient(exam.patient))
    status = "amended" if exam.amended else "final" if exam.finished else "preliminary"

    def observed(name: str, resource: Resource, when: str) -> dict[str, str]:
        when = local(when).date().isoformat() if exam.is_anonymous else when
        return add(name, resource | {"status": status, "subject": subject, "effectiveDateTime": when})

    summary, results = exam.summary(), []
    for recording, analysis in exam.counted():
        when = recording.kept or exam.started
        results.append(
            observed(f"sounds/{recording.id}", observations.heart_sounds(recording, analysis, summary), when)
        )
        if analysis.heart_rate_bpm and analysis.verdict != INCONCLUSIVE:
            rate = observations.heart_rate(analysis.heart_rate_bpm, analysis.rate_for_age)
            results.append(observed(f"rate/{recording.id}", rate, when))
    # The assessment rests on all the recordings, and the conclusion dates from when it was last signed.
    last = max(
        (each.kept or exam.started for each, _ in exam.counted()), key=datetime.fromisoformat, default=exam.started
    )
    if results:
        assessed = observations.assessment(summary) | {"derivedFrom": [*results]}
        results.append(observed(f"assessment/{exam.id}", assessed, last))
    amendments = [each.at for each in exam.earlier_conclusions if each.cause == AMENDED]
    own, concluded = exam.conclusion, amendments[-1] if amendments else exam.finished or last
    if own.grade:
        results.append(observed(f"grade/{exam.id}", observations.murmur_grade(own), concluded))
    if own.finding or own.grade:
        results.append(observed(f"conclusion/{exam.id}", observations.clinicians_conclusion(own), concluded))
    observed(f"report/{exam.id}", _report(exam, summary) | {"result": results}, exam.started)
    bundle = {"resourceType": "Bundle", "type": "collection", "timestamp": now(), "entry": [entries[-1], *entries[:-1]]}
    return json.dumps(bundle, ensure_ascii=False, indent=1)


def _patient(patient: Patient | None) -> Resource:
    if patient is None:
        return {"resourceType": "Patient"}
    resource = {
        "resourceType": "Patient",
        "name": [{"text": patient.name}],
        "birthDate": patient.born,
        "gender": patient.sex,
        "telecom": patient.contact and [{"system": "other", "value": patient.contact}],  # it is free text
    }
    if not patient.identifier:
        return resource
    number = {
        "type": concept(codes.RECORD_NUMBER),
        "system": codes.record_number_system(),
        "value": patient.identifier,
    }
    return resource | {"identifier": [number]}


def _report(exam: ExamRecord, summary: Exam) -> Resource:
    own = exam.conclusion
    conclusion = [
        own.finding and f"Clinician's conclusion: {own.finding}.",
        f"Grade: {own.grade}/6." if own.grade else "",
        own.next_step and f"Next step: {own.next_step}.",
        own.follow_up and f"Follow-up on {own.follow_up}.",
        own.clinician and f"Clinician: {own.clinician}",
        own.notes and f"Notes: {own.notes}",
        echo_line(exam.echo),
        *objections(exam),
        *record_notes(exam),
        f"The app's opinion: {advice_wording.headline(summary)}. {advice_wording.heard(summary)} "
        f"{advice_wording.why(summary)}",
        f"Not judged: {', '.join(summary.missing_sites)}." if summary.missing_sites else "",
        DISCLAIMER,
    ]
    return {
        "resourceType": "DiagnosticReport",
        "code": concept(codes.HEART_SOUNDS, text="Phonocardiogram screening"),
        "issued": not exam.is_anonymous and (exam.amended or exam.finished),
        "resultsInterpreter": own.clinician and [{"display": own.clinician}],
        "conclusion": "\n".join(filter(None, conclusion)),
        "conclusionCode": own.finding
        and [outcome_concept(own.finding)],  # the app's opinion is never coded as a conclusion
    }


def _without_empty(resource: Resource) -> Resource:
    """FHIR forbids nulls, empty strings and empty lists."""
    return {key: value for key, value in resource.items() if value}
