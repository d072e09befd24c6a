"""Translation, through gettext. Keys and fixed values in JSON, CSV and the records stay English."""

import gettext
from functools import cache

from .bundled import bundled

DOMAIN = "pcg-desktop"
# Fixed values that are also shown to people. They reach `tr` as variables, so extraction lists them from here.
TERMS = (
    *("normal", "abnormal", "inconclusive", "uncertain", "aortic", "pulmonic", "tricuspid", "mitral"),
    *("borderline", "irregular", "erb", "carotid", "axilla", "infraclavicular", "back"),
    *("sitting", "supine", "left lateral", "leaning forward", "standing", "innocent murmur"),
    *("no follow-up", "listen again", "echocardiogram", "cardiology referral", "urgent referral"),
    *("echocardiogram and ECG", "female", "male", "other", "conclusion", "follow-up", "patient"),
    *("today", "2 weeks", "routine", "systolic", "diastolic", "systolic and diastolic", "continuous"),
    *("done", "done elsewhere", "declined", "not needed", "lost"),
    *("unusual rate", "caution", "not confirmed", "slow", "usual", "fast", "ECG"),
    *(
        "regular",
        "premature beats",
        "pauses",
        "irregularly irregular",
    ),
    *("none", "record again", "refer", "refer urgently"),
    *("S3", "S4", "click", "opening snap", "split S2"),
    *("S1", "systole", "S2", "diastole", "whole recording", "murmur"),
    *("soft", "moderate", "loud", "low", "medium", "high", "plateau", "decrescendo", "crescendo"),
)


def tr(message: str | None, /, **values: object) -> str:
    """The message in the user's language, with `values` put into its {fields}."""
    if not message:
        return ""
    translated = _catalogue().gettext(message)
    if not values:  # the caller may fill the fields in later
        return translated
    return translated.format(**values)


def titled(term: str | None) -> str:
    """One of TERMS, to start a line with."""
    words = tr(term)
    return words[:1].upper() + words[1:]


@cache
def _catalogue() -> gettext.NullTranslations:
    return gettext.translation(DOMAIN, bundled("resources") / "locale", fallback=True)
