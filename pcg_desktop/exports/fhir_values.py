"""FHIR's data types, as the bundle's resources share them."""

from typing import Any

from . import fhir_codes as codes
from .fhir_codes import Coding

Resource = dict[str, Any]


def concept(*codings: Coding | None, text: str = "") -> Resource:
    """A CodeableConcept of the codings that are not None."""
    known = [each for each in codings if each]
    return {"coding": known, "text": text or known[0]["display"]}


def outcome_concept(outcome: str) -> Resource:
    """With the standard code if there is one, and always with the app's own."""
    return concept(codes.OUTCOMES.get(outcome), codes.own(outcome), text=outcome)


def interpretation(outcome: str) -> list[Resource]:
    """HL7's flag for the outcome, or none."""
    if outcome not in codes.INTERPRETATIONS:
        return []
    return [concept(codes.INTERPRETATIONS[outcome])]


def measured(code: Resource, value: float, unit: str) -> Resource:
    """A component with a quantity. `unit` is a UCUM code."""
    quantity = {"value": value, "unit": unit, "system": "http://unitsofmeasure.org", "code": unit}
    return {"code": code, "valueQuantity": quantity}


def coded(name: str, value: str, text: str = "") -> Resource:
    """A component whose name and value both have the app's own codes."""
    return {"code": concept(codes.own(name)), "valueCodeableConcept": concept(codes.own(value), text=text)}
