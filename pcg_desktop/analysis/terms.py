"""The closed sets of words that results are made of."""

from enum import StrEnum
from typing import cast


class Term(StrEnum):
    """One of a closed set, which passes everywhere for the plain string that programs and the records know.

    A result that was read from the records, or that a program built, holds plain strings in place of the members,
    and may hold a later release's. So compare with `==` or `in`, never with `is`, and use `str()`, never `.value`.
    """

    def __repr__(self) -> str:
        return repr(str(self))


class Site(Term):
    AORTIC = "aortic"
    PULMONIC = "pulmonic"
    TRICUSPID = "tricuspid"
    MITRAL = "mitral"
    ERB = "erb"
    CAROTID = "carotid"
    AXILLA = "axilla"
    INFRACLAVICULAR = "infraclavicular"
    BACK = "back"


class Verdict(Term):
    NORMAL = "normal"
    ABNORMAL = "abnormal"
    INCONCLUSIVE = "inconclusive"


class FurtherOutcome(Term):
    BORDERLINE = "borderline"
    IRREGULAR = "irregular"
    UNUSUAL_RATE = "unusual rate"
    CAUTION = "caution"
    UNCONFIRMED = "not confirmed"  # within an exam: a copy, or a borderline or spoiled take that the others outweigh


Outcome = Verdict | FurtherOutcome  # what people are shown; only NORMAL is green


class RhythmName(Term):
    """Each is graver than those before it."""

    REGULAR = "regular"
    PREMATURE_BEATS = "premature beats"
    PAUSES = "pauses"
    IRREGULARLY_IRREGULAR = "irregularly irregular"


class RateForAge(Term):
    SLOW = "slow"
    USUAL = "usual"
    FAST = "fast"


class MurmurStatus(Term):
    PRESENT = "present"
    ABSENT = "absent"
    UNKNOWN = "unknown"


class ExtraKind(Term):
    """In the order of the network's outputs."""

    S3 = "S3"
    S4 = "S4"
    CLICK = "click"
    SNAP = "opening snap"
    SPLIT_S2 = "split S2"


class Fault(Term):
    """Something that the recorder or the room did to the sound, and that could erase or feign a murmur."""

    NOISE_GATE = "noise gate"
    CLIPPING = "clipping"
    OVERFLOW = "overflow"
    DROPOUTS = "dropouts"
    COARSE = "coarse"
    SPEECH_CODEC = "speech codec"
    VOICES = "voices"


class Obstacle(Term):
    """What keeps a sound from being judged, other than a fault."""

    SILENCE = "silence"
    TOO_SHORT = "too short"
    NO_HEARTBEAT = "no heartbeat"
    NOISE = "noise"
    FEW_BEATS = "few beats"
    CHANGING_SOUND = "changing sound"


class CorrectionKind(Term):
    SWAP = "swap"
    EXCLUDE = "exclude"
    MURMUR_EDGES = "murmur edges"
    MEASURE = "measure"


class Advice(Term):
    """Each outranks those before it."""

    NO_ACTION = "none"
    LISTEN_AGAIN = "listen again"
    RECORD_AGAIN = "record again"
    REFER = "refer"
    REFER_URGENTLY = "refer urgently"


class Within(Term):
    TWO_WEEKS = "2 weeks"
    TODAY = "today"


class HeartTest(Term):
    ECHOCARDIOGRAM = "echocardiogram"
    ECG = "ECG"


def as_site(name: str | None) -> Site | None:
    """A caller's or a stored site, as a result holds it. One that this release does not know stays as it is."""
    return cast(Site | None, _SITES_BY_NAME.get(name, name))


_SITES_BY_NAME: dict[str | None, Site] = {str(site): site for site in Site}
