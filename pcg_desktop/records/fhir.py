"""A visit as an HL7 FHIR R4 bundle: a DiagnosticReport, with an Observation for each recording."""

import json
from typing import Any
from uuid import uuid4

from ..analysis import phrases
from ..analysis.result import ABNORMAL, DISCLAIMER, INCONCLUSIVE, NORMAL, Analysis
from .model import Patient, Visit

Resource = dict[str, Any]
_INTERPRETATION = "http://terminology.hl7.org/CodeSystem/v3-ObservationInterpretation"
_CODES = {NORMAL: "N", ABNORMAL: "A", INCONCLUSIVE: "IND"}
_HEART_RATE = {"coding": [{"system": "http://loinc.org", "code": "8867-4", "display": "Heart rate"}]}


def fhir_bundle(visit: Visit) -> str:
    entries: list[Resource] = []

    def add(resource: Resource) -> dict[str, str]:
        entries.append({"fullUrl": uuid4().urn, "resource": _without_empty(resource)})
        return {"reference": entries[-1]["fullUrl"]}

    common = {
        "status": "amended" if visit.amended else "final" if visit.finished else "preliminary",
        "subject": add(_patient(visit.patient)) if visit.patient else None,
        "effectiveDateTime": visit.started,
    }
    exam, own = visit.summary(), visit.conclusion
    conclusion = [
        own.finding and f"Clinician's conclusion: {own.finding}.",
        f"Grade: {own.grade}/6." if own.grade else "",
        own.next_step and f"Next step: {own.next_step}.",
        own.clinician and f"Clinician: {own.clinician}",
        own.notes and f"Notes: {own.notes}",
        f"The app's opinion: {exam.outcome}. {exam.explanation}",
        f"Not judged: {', '.join(exam.missing_sites)}." if exam.missing_sites else "",
        DISCLAIMER,
    ]
    results = [add(_observation(analysis) | common) for analysis in exam.recordings]
    report = {"resourceType": "DiagnosticReport", "code": {"text": "Phonocardiogram screening"}, "result": results}
    add(report | common | {"conclusion": "\n".join(filter(None, conclusion))})
    bundle = {"resourceType": "Bundle", "type": "collection", "entry": [entries[-1], *entries[:-1]]}
    return json.dumps(bundle, ensure_ascii=False, indent=1)


def _patient(patient: Patient) -> Resource:
    return {
        "resourceType": "Patient",
        "name": [{"text": patient.name}],
        "birthDate": patient.born,
        "identifier": patient.identifier and [{"value": patient.identifier}],
    }


def _observation(analysis: Analysis) -> Resource:
    components = []
    if analysis.heart_rate_bpm:
        components.append(_quantity(_HEART_RATE, analysis.heart_rate_bpm, "/min"))
    if analysis.probability_abnormal is not None:
        components.append(_quantity({"text": "Probability of abnormal"}, analysis.probability_abnormal, "1"))
    for finding in analysis.murmur.findings:
        name = phrases.murmur_name(finding)
        components.append(_quantity({"text": f"{name}: onset in {finding.phase}"}, finding.onset_ms, "ms"))
        components.append(_quantity({"text": f"{name}: duration"}, finding.duration_ms, "ms"))
    return {
        "resourceType": "Observation",
        "code": {"text": "Heart sounds"},
        "bodySite": analysis.site and {"text": f"{analysis.site} area"},
        "method": {"text": f"PCG Desktop, model {analysis.model}"},
        "valueCodeableConcept": {"text": phrases.result_headline(analysis)},
        "interpretation": [{"coding": [{"system": _INTERPRETATION, "code": _CODES[analysis.verdict]}]}],
        "note": [{"text": text} for text in (analysis.explanation, phrases.corrections_line(analysis)) if text],
        "component": components,
    }


def _quantity(code: Resource, value: float, unit: str) -> Resource:
    quantity = {"value": value, "unit": unit, "system": "http://unitsofmeasure.org", "code": unit}
    return {"code": code, "valueQuantity": quantity}


def _without_empty(resource: Resource) -> Resource:
    """FHIR forbids nulls, empty strings and empty lists."""
    return {key: value for key, value in resource.items() if value}
