"""The items of history that a clinician may add to an exam. Each can raise the advice, and none lowers it."""

import re
from collections.abc import Iterable

from pcg_desktop.common.translation import tr

FAINTING, BREATHLESS, CHEST_PAIN, PALPITATIONS = "fainting on exertion", "breathless", "chest pain", "palpitations"
POOR_GROWTH, BLUE, FEVER = "poor feeding or growth", "blue or low oxygen", "fever"
RHEUMATIC_FEVER, FAMILY_HISTORY = "rheumatic fever", "family history"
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
}
HISTORY = tuple(LABELS)
CARDIAC_SYMPTOMS = FAINTING, BREATHLESS, CHEST_PAIN, PALPITATIONS, POOR_GROWTH, BLUE
SYMPTOMS = *CARDIAC_SYMPTOMS, FEVER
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
}


def history_items(given: Iterable[str]) -> tuple[str, ...]:
    """The items in the order of HISTORY. Each text is an item, its first words, a synonym, or a list of those."""
    items = set()
    for text in map(str, [given] if isinstance(given, str) else given):
        listed = [part for part in re.split("[,;]", text) if part.strip()]
        for part in listed if listed and not _item(text) else [text]:
            if not (item := _item(part)):
                raise ValueError(f"Unknown history item {part.strip()!r}: use any of {', '.join(map(repr, HISTORY))}.")
            items.add(item)
    return tuple(item for item in HISTORY if item in items)


def _item(text: str) -> str | None:
    """Case and punctuation do not matter."""
    words = re.sub("^(and|or) ", "", " ".join(re.findall(r"[a-z]+", text.lower())))
    named = (item for item in HISTORY if f"{item} ".startswith(f"{words} ") or words in _SYNONYMS[item].split(", "))
    return next(named, None)
