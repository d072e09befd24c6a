"""The codes and identifier systems of the FHIR export."""

import json
import re
from contextlib import suppress
from typing import Any
from uuid import uuid4

from pcg_desktop.common.durable import write_whole
from pcg_desktop.common.folders import data_folder, data_root
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import RecordsError

Coding = dict[str, Any]
_HL7 = "http://terminology.hl7.org/CodeSystem"
_SETTINGS = "fhir.json"
OWN_SYSTEM = "urn:uuid:6f1c2b0e-8a54-4c37-9d0b-3e7a5c41d962"  # for findings without a standard code
VITAL_SIGNS_PROFILES = [f"http://hl7.org/fhir/StructureDefinition/{name}" for name in ("vitalsigns", "heartrate")]


def own(words: str) -> Coding:
    """A coding in the app's own system, whose code is the words in lower case with hyphens."""
    return {"system": OWN_SYSTEM, "code": words.lower().replace(" ", "-"), "display": words}


def _loinc(code: str, display: str) -> Coding:
    return {"system": "http://loinc.org", "code": code, "display": display}


def _snomed(code: str, display: str) -> Coding:
    return {"system": "http://snomed.info/sct", "code": code, "display": display}


def _hl7(system: str, code: str, display: str) -> Coding:
    return {"system": f"{_HL7}/{system}", "code": code, "display": display}


def _interpretation(code: str, display: str) -> Coding:
    return _hl7("v3-ObservationInterpretation", code, display)


HEART_SOUNDS = _loinc("80276-9", "Heart sounds")
HEART_RATE = _loinc("8867-4", "Heart rate")
MURMUR_GRADE = _loinc("80278-5", "Heart Murmur grade")
AGE = _loinc("30525-0", "Age")
AUSCULTATION = _snomed("37931006", "Auscultation")
HEART = _snomed("80891009", "Heart structure")
MURMUR = _snomed("88610006", "Heart murmur")
IRREGULAR = _snomed("361137007", "Irregular heart beat")
MURMUR_IN = {"systole": _snomed("31574009", "Systolic murmur"), "diastole": _snomed("30782001", "Diastolic murmur")}
ABNORMAL_EXTRA = {
    "S3": _snomed("67551009", "Abnormal third heart sound, S>3<"),
    "S4": _snomed("86484008", "Abnormal fourth heart sound, S>4<"),
}
OUTCOMES = {
    "normal": _snomed("281900007", "No abnormality detected"),
    "abnormal": _snomed("123824001", "Heart sounds abnormal"),
    "innocent murmur": MURMUR,
    "irregular": IRREGULAR,
}
INTERPRETATIONS = {
    **dict.fromkeys(("normal", "usual"), _interpretation("N", "Normal")),
    **dict.fromkeys(("abnormal", "borderline", "irregular", "unusual rate"), _interpretation("A", "Abnormal")),
    **dict.fromkeys(("inconclusive", "uncertain", "caution", "not confirmed"), _interpretation("IND", "Indeterminate")),
    "slow": _interpretation("L", "Low"),
    "fast": _interpretation("H", "High"),
}
EXAM = _hl7("observation-category", "exam", "Exam")
VITAL_SIGNS = _hl7("observation-category", "vital-signs", "Vital Signs")
RECORD_NUMBER = _hl7("v2-0203", "MR", "Medical record number")


def record_number_system() -> str:
    """The identifier system of record numbers: the clinic's own, or else a random one kept in the data folder.

    Without a system, a receiver could take two clinics' patient number 17 for one person.
    """
    with suppress(OSError, ValueError, KeyError, TypeError):
        return str(json.loads((data_root() / _SETTINGS).read_bytes())["record_number_system"])
    system = uuid4().urn
    with suppress(OSError):
        set_record_number_system(system)
    return system


def set_record_number_system(system: str) -> None:
    """Raises RecordsError unless `system` is a URL or a URN."""
    if not re.fullmatch(r"(https?://|urn:)\S+", system):
        raise RecordsError(tr("An identifier system starts with http://, https:// or urn:, and holds no spaces."))
    write_whole(data_folder() / _SETTINGS, json.dumps({"format": 1, "record_number_system": system}).encode())
