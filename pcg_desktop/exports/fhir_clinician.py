"""The clinician's part of the FHIR bundle: the conclusion, the murmur's grade and the report that they lead."""

from pcg_desktop.analysis.result import DISCLAIMER
from pcg_desktop.assessment import advice_wording
from pcg_desktop.clinic.conclusions import echo_line, murmur_line, objections, record_notes
from pcg_desktop.records.background import Background
from pcg_desktop.records.care import HeardMurmur
from pcg_desktop.records.entities import HIGHEST_GRADE, Conclusion, ExamRecord

from . import fhir_codes as codes
from .fhir_values import Resource, coded, concept, interpretation, outcome_concept

_PHASES: dict[str, tuple[str, ...]] = {
    HeardMurmur.SYSTOLIC: ("systole",),
    HeardMurmur.DIASTOLIC: ("diastole",),
    HeardMurmur.BOTH: ("systole", "diastole"),
}


def conclusion(exam: ExamRecord) -> Resource:
    """The Observation of what the clinician found and planned."""
    own = exam.conclusion
    observation: Resource = {
        "resourceType": "Observation",
        "category": [concept(codes.EXAM)],
        "code": concept(codes.HEART_SOUNDS, text="Heart sounds: the clinician's conclusion"),
        "performer": _by(own),
    }
    if own.finding:
        observation["valueCodeableConcept"] = outcome_concept(own.finding)
        observation["interpretation"] = interpretation(own.finding)
    observation["component"] = _murmur_components(own) + _plan_components(exam)
    return observation


def murmur_grade(own: Conclusion) -> Resource:
    """The Observation of the grade that the clinician gave."""
    return {
        "resourceType": "Observation",
        "category": [concept(codes.EXAM)],
        "code": concept(codes.MURMUR_GRADE, text=f"Heart murmur grade, of {HIGHEST_GRADE} (Levine)"),
        "performer": _by(own),
        "valueCodeableConcept": _grade(own),  # the code's scale is nominal
        "component": [{"code": concept(codes.own("Grade as a number")), "valueInteger": own.grade}],
    }


def report(exam: ExamRecord, background: Background) -> Resource:
    """The DiagnosticReport, without its results. The app's opinion is never coded as its conclusion."""
    own = exam.conclusion
    lines = [echo_line(exam.echo), *_other_visits_lines(background), *_clinicians_lines(exam), *_apps_lines(exam)]
    lines += [*record_notes(exam), DISCLAIMER]
    resource: Resource = {
        "resourceType": "DiagnosticReport",
        "code": concept(codes.HEART_SOUNDS, text="Phonocardiogram screening"),
    }
    if not exam.is_anonymous:  # FHIR wants an instant here, and takes no date alone
        resource["issued"] = exam.amended or exam.finished
    resource["resultsInterpreter"] = _by(own)
    resource["conclusion"] = "\n".join(filter(None, lines))
    if own.finding:
        resource["conclusionCode"] = [outcome_concept(own.finding)]
    return resource


def _by(own: Conclusion) -> list[Resource]:
    if not own.clinician:
        return []
    return [{"display": own.clinician}]


def _grade(own: Conclusion) -> Resource:
    return concept(codes.own(f"grade {own.grade}"), text=f"{own.grade}/{HIGHEST_GRADE}")


def _murmur_components(own: Conclusion) -> list[Resource]:
    components: list[Resource] = []
    if own.grade:
        components.append({"code": concept(codes.MURMUR_GRADE), "valueCodeableConcept": _grade(own)})
    if not murmur_line(own):  # it was not stated, or the conclusion contradicts it
        return components
    components.append({"code": concept(codes.MURMUR), "valueBoolean": own.murmur != HeardMurmur.NONE})
    for phase in _PHASES.get(own.murmur, ()):
        components.append({"code": concept(codes.MURMUR_IN[phase]), "valueBoolean": True})
    if own.murmur == HeardMurmur.CONTINUOUS:
        components.append({"code": concept(codes.own("Continuous murmur")), "valueBoolean": True})
    if own.murmur_site and own.murmur != HeardMurmur.NONE:
        components.append(coded("Loudest site of the murmur", f"{own.murmur_site} area"))
    return components


def _plan_components(exam: ExamRecord) -> list[Resource]:
    values = {
        "Next step": exam.conclusion.next_step,
        "Clinician within": exam.clinician_within,
        "Open step": exam.open_step,
    }
    if exam.closure:
        values["Step closed as"] = exam.closure.reason
    return [coded(name, value) for name, value in values.items() if value]


def _clinicians_lines(exam: ExamRecord) -> list[str]:
    own = exam.conclusion
    values = {
        "Clinician's conclusion": own.finding,
        "Clinician's finding": murmur_line(own, with_grade=False),
        "Grade": f"{own.grade}/{HIGHEST_GRADE}" if own.grade else "",
        "Next step": own.next_step,
        "Urgency": own.within if own.is_referral else "",
        "Follow-up": own.follow_up,
        "History": ", ".join(exam.history),
        "Clinician": own.clinician,
    }
    lines = [f"{name}: {value}." for name, value in values.items() if value]
    if own.notes:
        lines.append(f"Notes: {own.notes}")
    return lines


def _other_visits_lines(background: Background) -> list[str]:
    lines = [background.why_not_green]
    if background.echo_exam:
        lines.append(f"From another visit: {echo_line(background.echo_exam.echo)}.")
    for step in background.open_steps:
        words = step.words
        if step.due:
            words += f", due {step.due}"
        lines.append(f"Still open from another visit: {words}.")
    return lines


def _apps_lines(exam: ExamRecord) -> list[str]:
    summary = exam.summary()
    opinion = f"{advice_wording.headline(summary)}. {advice_wording.heard(summary)} {advice_wording.why(summary)}"
    lines = [f"The app's opinion: {opinion}", *objections(exam)]
    if summary.missing_sites:
        lines.append(f"Not judged: {', '.join(summary.missing_sites)}.")
    return lines
