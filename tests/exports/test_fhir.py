import json
import re
from dataclasses import replace
from pathlib import Path

import exported_exam as exams
import made_up
import pytest
from damaged_records import ELENI
from fhirclient.models.bundle import Bundle

from pcg_desktop.exports import fhir_codes
from pcg_desktop.exports.fhir import fhir_bundle
from pcg_desktop.records.entities import Conclusion, ExamRecord, Recording, RecordsError, local, without_identity

LOINC, SNOMED, STARTED = "http://loinc.org", "http://snomed.info/sct", "2026-03-01T10:00:00.000000+00:00"


def make_exam(*analyses, patient=ELENI, **fields):
    sites = zip(("aortic", "pulmonic", "mitral"), analyses, strict=False)
    recordings = tuple(Recording(site, Path("a.wav"), "a", "v", site, analysis=each) for site, each in sites)
    return ExamRecord("v", STARTED, patient, recordings=recordings, **fields)


def resources(exam):
    bundle = json.loads(fhir_bundle(exam))
    Bundle(bundle, strict=True)
    by_url = {each["fullUrl"]: each["resource"] for each in bundle["entry"]}
    report = bundle["entry"][0]["resource"]
    results = [by_url[each["reference"]] for each in report.get("result", ())]
    assert len(bundle["entry"]) == len(results) + 2 and all(each["subject"] == report["subject"] for each in results)
    return report, by_url[report["subject"]["reference"]], results


def code(concept, system=None):
    return next((each["code"] for each in concept["coding"] if system in (None, each["system"])), None)


def components(observation):
    values = {code(each["code"]): each for each in observation.get("component", ())}
    return {key: each.get("valueBoolean", each.get("valueQuantity", {}).get("value")) for key, each in values.items()}


@pytest.mark.parametrize("anonymous", [False, True])
def test_heart_rate_meets_the_vital_signs_profile(anonymous):
    exam = make_exam(made_up.NORMAL, replace(made_up.NOISE, heart_rate_bpm=190))
    _, patient, results = resources(without_identity(exam) if anonymous else exam)
    (rate,) = [each for each in results if code(each["code"], LOINC) == "8867-4"]
    assert "http://hl7.org/fhir/StructureDefinition/vitalsigns" in rate["meta"]["profile"]
    assert code(rate["category"][0], "http://terminology.hl7.org/CodeSystem/observation-category") == "vital-signs"
    assert rate["valueQuantity"] == {"value": 72, "unit": "/min", "system": "http://unitsofmeasure.org", "code": "/min"}
    when = local(STARTED).date().isoformat() if anonymous else STARTED
    assert (rate["status"], rate["effectiveDateTime"], "name" in patient) == ("preliminary", when, not anonymous)


def test_identifiers_have_systems_and_stay_the_same_from_export_to_export(monkeypatch, tmp_path):
    (report, patient, _), (again, same, _) = (
        resources(make_exam(made_up.NORMAL)),
        resources(make_exam(made_up.murmur())),
    )
    number = patient["identifier"][0]
    assert (number["value"], code(number["type"]), number["system"][:9]) == ("A-17", "MR", "urn:uuid:")
    assert (report["identifier"], patient) == (again["identifier"], same)
    assert report["identifier"][0]["system"] == "urn:ietf:rfc:3986"
    assert report["identifier"] != resources(replace(make_exam(), id="other"))[0]["identifier"]
    assert resources(without_identity(make_exam()))[1]["identifier"][0] not in patient["identifier"]
    monkeypatch.setenv("PCG_DESKTOP_DATA", str(tmp_path / "another clinic"))
    assert resources(make_exam())[1]["identifier"][0]["system"] != number["system"]
    fhir_codes.set_record_number_system("urn:oid:2.999.1")
    with pytest.raises(RecordsError):
        fhir_codes.set_record_number_system("our clinic")
    assert resources(make_exam())[1]["identifier"][0]["system"] == "urn:oid:2.999.1"


@pytest.mark.parametrize(
    ("analysis", "value", "flag", "murmur"),
    [
        (made_up.NORMAL, "281900007", "N", False),
        (made_up.murmur(), "123824001", "A", True),
        (replace(made_up.murmur(), borderline=True), None, "A", True),
        (replace(made_up.NORMAL, irregular_rhythm=True), "361137007", "A", False),
        (made_up.NOISE, None, "IND", None),
        (None, None, "IND", None),
    ],
)
def test_only_a_plainly_normal_recording_is_coded_normal(analysis, value, flag, murmur):
    report, _, (sounds, *_) = resources(make_exam(analysis))
    assert (code(sounds["code"], LOINC), code(sounds["valueCodeableConcept"], SNOMED)) == ("80276-9", value)
    assert (code(sounds["interpretation"][0]), components(sounds).get("88610006")) == (flag, murmur)
    assert sounds["bodySite"]["text"] == "aortic area" and "conclusionCode" not in report


@pytest.mark.parametrize(("phase", "wanted"), [("systole", "31574009"), ("diastole", "30782001")])
def test_a_murmur_is_coded_by_its_phase(phase, wanted):
    found = components(resources(make_exam(made_up.murmur(phase, "early")))[2][0])
    assert found.keys() & {"31574009", "30782001"} == {wanted}
    assert (found[f"murmur-onset-in-{phase}"], found[f"murmur-duration-in-{phase}"]) == (0, 200)


@pytest.mark.parametrize(("born", "wanted"), [("1950-01-02", "67551009"), ("2015-03-28", "s3")])
def test_a_childs_s3_is_not_coded_abnormal(born, wanted):
    patient = replace(ELENI, born=born)
    gallop = made_up.with_s3(made_up.NORMAL, make_exam(patient=patient).age_years)
    found = components(resources(make_exam(gallop, patient=patient))[2][0])
    assert found.keys() & {"67551009", "s3"} == {wanted} and found["s3-delay-from-s2"] == 150


def test_the_coded_conclusion_is_the_clinicians():
    own = Conclusion("abnormal", 3, "echocardiogram", "Dr Test")
    report, _, results = resources(make_exam(made_up.NORMAL, conclusion=own, finished=STARTED))
    assert (report["status"], code(report["conclusionCode"][0], SNOMED)) == ("final", "123824001")
    grade = results[0]["component"][0]
    assert (code(grade["code"], LOINC), grade["valueCodeableConcept"]["text"]) == ("80278-5", "3/6")


def test_the_patient_has_a_sex_and_a_contact_and_no_estimated_date_of_birth():
    patient = resources(make_exam(patient=replace(exams.CHILD, born="", estimated_born="2020-01-01")))[1]
    assert (patient["gender"], patient["telecom"][0]["value"], patient.get("birthDate")) == ("female", "555 0100", None)


def test_the_grade_is_a_coded_value():
    results = resources(make_exam(made_up.NORMAL, conclusion=Conclusion("abnormal", 3)))[2]
    (grade,) = [each for each in results if code(each["code"], LOINC) == "80278-5"]
    assert code(grade["valueCodeableConcept"]) == "grade-3" and "valueInteger" not in grade
    assert grade["component"][0]["valueInteger"] == 3


def test_an_anonymous_export_shares_no_identifier_or_instant_with_the_named_one():
    exam = make_exam(made_up.murmur(), conclusion=Conclusion("abnormal", 3), finished=STARTED)
    named, anonymous = (
        set(re.findall(r'"value": "(urn:uuid:.*)"|(2026-03-01T.*)', fhir_bundle(each)))
        for each in (exam, without_identity(exam))
    )
    assert len(anonymous) == 7 and not named & anonymous


def test_each_observation_has_its_own_date():
    later, finished = "2026-03-31T10:00:00+00:00", "2026-04-02T09:00:00+00:00"
    exam = make_exam(made_up.NORMAL, made_up.NORMAL, conclusion=Conclusion("normal"), finished=finished)
    first, second = exam.recordings
    report, _, results = resources(
        replace(exam, recordings=(replace(first, kept=STARTED), replace(second, kept=later)))
    )
    assert [each["effectiveDateTime"] for each in results] == [finished, STARTED, STARTED, later, later, later]
    assert report["effectiveDateTime"] == STARTED


def assessed(takes, **fields):
    report, _, results = resources(exams.exam_with(takes, Path("a.wav"), **fields))
    (advice,) = [each for each in results if code(each["code"]) == "screening-advice"]
    coded = {
        (code(each["code"]), code(each["valueCodeableConcept"]))
        for each in advice["component"]
        if "valueCodeableConcept" in each
    }
    return report, results, advice, coded


def test_the_assessment_is_an_observation_of_its_own():
    report, _, advice, coded = assessed(exams.MURMURS, history=("breathless",), conclusion=Conclusion("normal"))
    assert (code(advice["valueCodeableConcept"]), code(advice["interpretation"][0])) == ("refer-urgently", "A")
    assert ("within", "today") in coded
    assert coded >= {("advised-test", "echocardiogram"), ("history", "breathless"), ("31574009", "holo-systole")}
    assert components(advice)["30525-0"] == pytest.approx(6.2, abs=0.01) and "disagree" in report["conclusion"]


def test_rate_and_rhythm_are_coded_and_never_sent_as_normal():
    _, (sounds, rate, *_), advice, coded = assessed(exams.PAUSING)
    assert coded >= {("rhythm", "pauses"), ("rate-for-age", "fast"), ("advised-test", "ecg")}
    assert components(sounds)["longest-pause"] == components(advice)["longest-pause"] == 3.2
    assert [code(each["interpretation"][0]) for each in (sounds, rate, advice)] == ["A", "H", "A"]


def test_a_take_that_was_not_confirmed_is_not_sent_as_a_murmur():
    _, results, advice, _ = assessed(exams.UNCONFIRMED)
    assert code(advice["valueCodeableConcept"]) == "none"
    assert not any(components(each).get("88610006") for each in results)
    assert {code(each["interpretation"][0]) for each in results} == {"N", "IND"}


def test_the_clinicians_murmur_urgency_and_open_step_lead_the_bundle():
    report, _, (own, *_) = resources(exams.signed(exams.HEALTHY, exams.HEARD))
    values = {code(each["code"]): each.get("valueCodeableConcept", {}).get("text") for each in own["component"]}
    assert components(own)["88610006"] is components(own)["30782001"] is True
    assert (values["clinician-within"], values["open-step"]) == ("today", "echocardiogram")
    assert values["loudest-site-of-the-murmur"] == "mitral area"
    text = report["conclusion"]
    assert text.index("Diastolic murmur") < text.index("Urgency: today") < text.index("The app's opinion")


@pytest.mark.parametrize(("known", "words"), [("open referral", "Still open"), ("known disease", "2026-03-02: abn")])
def test_a_normal_exams_report_says_first_what_other_visits_found(known, words):
    bundle = json.loads(fhir_bundle(exams.signed(exams.HEALTHY, exams.CLEAR), exams.backgrounds()[known]))
    text = bundle["entry"][0]["resource"]["conclusion"]
    assert text.index(words) < text.index("Clinician's conclusion: normal")
