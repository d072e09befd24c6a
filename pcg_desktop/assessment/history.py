"""The items of history that a clinician may add to an exam. Each can raise the advice, and none lowers it."""

import re
from collections.abc import Iterable
from math import inf

from pcg_desktop.analysis.result import ADULT_AGE
from pcg_desktop.common.translation import tr

FAINTING, BREATHLESS, CHEST_PAIN, PALPITATIONS = "fainting on exertion", "breathless", "chest pain", "palpitations"
POOR_GROWTH, BLUE, FEVER = "poor feeding or growth", "blue or low oxygen", "fever"
RHEUMATIC_FEVER, FAMILY_HISTORY = "rheumatic fever", "family history"
KNOWN_DISEASE, VALVE_REPLACEMENT, PREGNANT = "known heart disease", "valve replacement", "pregnant"
SWOLLEN_ANKLES, WEAK_FEMORALS = "swollen ankles", "weak femoral pulses"
LABELS = {
    FAINTING: tr("Fainting on exertion"),
    BREATHLESS: tr("Breathless"),
    CHEST_PAIN: tr("Chest pain"),
    PALPITATIONS: tr("Palpitations"),
    POOR_GROWTH: tr("Poor feeding or growth"),
    BLUE: tr("Blue, or low oxygen"),
    FEVER: tr("Fever"),
    RHEUMATIC_FEVER: tr("Past rheumatic fever"),
    FAMILY_HISTORY: tr("Family history"),
    KNOWN_DISEASE: tr("Known heart disease"),
    VALVE_REPLACEMENT: tr("Valve replacement"),
    PREGNANT: tr("Pregnant"),
    SWOLLEN_ANKLES: tr("Swollen ankles"),
    WEAK_FEMORALS: tr("Weak femoral pulses"),
}
HISTORY = tuple(LABELS)
CARDIAC_SYMPTOMS = FAINTING, BREATHLESS, CHEST_PAIN, PALPITATIONS, POOR_GROWTH, BLUE, SWOLLEN_ANKLES
SYMPTOMS = *CARDIAC_SYMPTOMS, FEVER
HEART_FAILURE = BREATHLESS, POOR_GROWTH, SWOLLEN_ANKLES  # with these, an S3 is a gallop at any age
LASTING = RHEUMATIC_FEVER, FAMILY_HISTORY, KNOWN_DISEASE, VALVE_REPLACEMENT  # these stay true at a later visit
# The ages at which a form asks for an item: from the first, and below the second. The rest are asked at any age.
_ASKED_AT_AGES = {
    FAINTING: (1, inf),
    CHEST_PAIN: (3, inf),
    PALPITATIONS: (3, inf),
    RHEUMATIC_FEVER: (3, inf),
    POOR_GROWTH: (0, ADULT_AGE),
    WEAK_FEMORALS: (0, ADULT_AGE),
    VALVE_REPLACEMENT: (12, inf),  # a younger child's comes under known heart disease
    SWOLLEN_ANKLES: (12, inf),
    PREGNANT: (12, 56),
}
_SYNONYMS = {
    FAINTING: "syncope, exertional syncope, syncope on exertion, presyncope, faint, faints, fainted, collapse, "
    "blackout, blackouts",
    BREATHLESS: "breathlessness, dyspnoea, dyspnea, short of breath, shortness of breath, sob, tachypnoea, tachypnea, "
    "fast breathing",
    CHEST_PAIN: "angina, chest pains, chest tightness, chest discomfort",
    PALPITATIONS: "palpitation, racing heart",
    POOR_GROWTH: "poor growth, poor weight gain, failure to thrive, ftt, faltering growth, feeding difficulty",
    BLUE: "cyanosis, cyanosed, cyanotic, low oxygen, low saturation, hypoxia, hypoxaemia, hypoxemia",
    FEVER: "febrile, feverish, pyrexia, high temperature",
    RHEUMATIC_FEVER: "past rheumatic fever, previous rheumatic fever, rheumatic heart disease, rhd",
    FAMILY_HISTORY: "family history of heart disease, family history of sudden death, fhx",
    KNOWN_DISEASE: "heart disease, congenital heart disease, known valve disease, valve disease",
    VALVE_REPLACEMENT: "replaced valve, prosthetic valve, mechanical valve, artificial valve",
    PREGNANT: "pregnancy",
    SWOLLEN_ANKLES: "ankle swelling, swollen legs, oedema, edema, ankle oedema, ankle edema",
    WEAK_FEMORALS: "weak femorals, absent femorals, absent femoral pulses, femoral delay, radiofemoral delay",
}


def items_for(age_years: float | None, sex: str = "") -> tuple[str, ...]:
    """The items worth asking this patient about, in the order of HISTORY. The advice takes any item at any age."""
    items = []
    for item in HISTORY:
        first, below = _ASKED_AT_AGES.get(item, (0, inf))
        fits_age = age_years is None or first <= age_years < below
        fits_sex = item != PREGNANT or sex != "male"
        if fits_age and fits_sex:
            items.append(item)
    return tuple(items)


def history_items(given: Iterable[str]) -> tuple[str, ...]:
    """The items in the order of HISTORY. Each text is an item, its first words, a synonym, or a list of those."""
    if isinstance(given, str):
        given = [given]
    items = set()
    for text in given:
        for part in _parts(str(text)):
            item = _item(part)
            if item is None:
                raise ValueError(f"Unknown history item {part.strip()!r}: use any of {', '.join(map(repr, HISTORY))}.")
            items.add(item)
    return tuple(item for item in HISTORY if item in items)


def _parts(text: str) -> list[str]:
    """A list's entries. One item's label may hold a comma too."""
    entries = [part for part in re.split("[,;]", text) if part.strip()]
    if _item(text) or not entries:
        return [text]
    return entries


def _item(text: str) -> str | None:
    """Case and punctuation do not matter."""
    words = " ".join(re.findall(r"[a-z]+", text.lower()))
    words = re.sub("^(and|or) ", "", words)
    for item in HISTORY:
        if f"{item} ".startswith(f"{words} ") or words in _SYNONYMS[item].split(", "):
            return item
    return None
