"""An exam as an HL7 FHIR R4 bundle: a DiagnosticReport, its Observations and the Patient.

Identifiers derive from the records' own ids, so that a receiver can tell a second export from a second exam. An
anonymous export has random ones and no time of day, so that neither matches the named export.
"""

import json
from datetime import datetime
from uuid import UUID, uuid4, uuid5

from pcg_desktop.analysis.result import INCONCLUSIVE
from pcg_desktop.records.background import Background
from pcg_desktop.records.entities import AMENDED, ExamRecord, Patient, now

from . import fhir_clinician as clinician
from . import fhir_codes as codes
from . import fhir_observations as observations
from .earlier_visits import NO_BACKGROUND
from .fhir_values import Resource, concept
from .text_formats import exported_time

Reference = dict[str, str]


def fhir_bundle(exam: ExamRecord, background: Background = NO_BACKGROUND) -> str:
    """As JSON text. The report is its first entry, and the clinician's observations are that report's first results."""
    entries = _Entries(exam)
    results = _add_clinicians_observations(entries, exam) + _add_apps_observations(entries, exam)
    report = clinician.report(exam, background) | {"result": results}
    entries.add_dated(f"report/{exam.id}", report, exam.started)
    *others, report_entry = entries.added
    bundle: Resource = {"resourceType": "Bundle", "type": "collection"}
    if not exam.is_anonymous:
        bundle["timestamp"] = now()
    bundle["entry"] = [report_entry, *others]
    return json.dumps(bundle, ensure_ascii=False, indent=1)


class _Entries:
    """A resource's name gives its identifier, so it must stay the same in every release."""

    def __init__(self, exam: ExamRecord) -> None:
        self._exam = exam
        self.added: list[Resource] = []
        if exam.patient:
            name = f"patient/{exam.patient.id}"
        else:  # vital signs must have a subject, even an unnamed one
            name = f"unnamed/{exam.id}"
        self._subject = self._add(name, _patient(exam.patient))

    def add_dated(self, name: str, resource: Resource, time: str) -> Reference:
        """Adds a resource about the patient at one of the exam's stored times."""
        context = {
            "status": _status(self._exam),
            "subject": self._subject,
            "effectiveDateTime": exported_time(self._exam, time),
        }
        return self._add(name, resource | context)

    def _add(self, name: str, resource: Resource) -> Reference:
        if self._exam.is_anonymous:
            uuid = uuid4()
        else:
            uuid = uuid5(UUID(codes.OWN_SYSTEM), name)
        identifiers = [*resource.get("identifier", ()), {"system": "urn:ietf:rfc:3986", "value": uuid.urn}]
        self.added.append({"fullUrl": uuid.urn, "resource": _without_empty(resource | {"identifier": identifiers})})
        return {"reference": uuid.urn}


def _add_clinicians_observations(entries: _Entries, exam: ExamRecord) -> list[Reference]:
    own = exam.conclusion
    signed = _last_signed(exam)
    references = []
    if own.finding or own.grade:
        references.append(entries.add_dated(f"conclusion/{exam.id}", clinician.conclusion(exam), signed))
    if own.grade:
        references.append(entries.add_dated(f"grade/{exam.id}", clinician.murmur_grade(own), signed))
    return references


def _add_apps_observations(entries: _Entries, exam: ExamRecord) -> list[Reference]:
    summary = exam.summary()
    references = []
    for recording, analysis in exam.counted():
        recorded = recording.kept or exam.started
        sounds = observations.heart_sounds(recording, analysis, summary)
        references.append(entries.add_dated(f"sounds/{recording.id}", sounds, recorded))
        if analysis.heart_rate_bpm and analysis.verdict != INCONCLUSIVE:
            rate = observations.heart_rate(analysis.heart_rate_bpm, analysis.rate_for_age)
            references.append(entries.add_dated(f"rate/{recording.id}", rate, recorded))
    if references:
        assessed = observations.assessment(summary) | {"derivedFrom": list(references)}
        references.append(entries.add_dated(f"assessment/{exam.id}", assessed, _last_recorded(exam)))
    return references


def _status(exam: ExamRecord) -> str:
    if exam.amended:
        return "amended"
    if exam.finished:
        return "final"
    return "preliminary"


def _last_recorded(exam: ExamRecord) -> str:
    times = [recording.kept or exam.started for recording, _ in exam.counted()]
    return max(times, key=datetime.fromisoformat, default=exam.started)


def _last_signed(exam: ExamRecord) -> str:
    amendments = [each.at for each in exam.earlier_conclusions if each.cause == AMENDED]
    if amendments:
        return amendments[-1]
    return exam.finished or _last_recorded(exam)


def _patient(patient: Patient | None) -> Resource:
    resource: Resource = {"resourceType": "Patient"}
    if patient is None:
        return resource
    resource["name"] = [{"text": patient.name}]
    resource["birthDate"] = patient.born
    resource["gender"] = patient.sex
    if patient.contact:
        resource["telecom"] = [{"system": "other", "value": patient.contact}]  # it is free text
    if patient.identifier:
        system = codes.record_number_system()
        resource["identifier"] = [{"type": concept(codes.RECORD_NUMBER), "system": system, "value": patient.identifier}]
    return resource


def _without_empty(resource: Resource) -> Resource:
    """FHIR forbids nulls, empty strings and empty lists."""
    return {key: value for key, value in resource.items() if value}
