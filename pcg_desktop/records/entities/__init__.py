"""The stored entities."""

from pcg_desktop.common.progress import Progress

from .anonymous import without_identity
from .basics import AMENDED, EDITED, MERGED, RESTORE, Cause, RecordsError, local, new_id, now
from .conclusion import (
    CONCLUSIONS,
    ECHO_RESULTS,
    HIGHEST_GRADE,
    INNOCENT,
    NEXT_STEPS,
    REFERRALS,
    UNCERTAIN,
    AssessedBy,
    Conclusion,
    Dispute,
    Echo,
    EchoResult,
    OwnFinding,
    SignedAdvice,
    Superseded,
)
from .exam import ExamRecord
from .patient import OLDEST_YEARS, SEXES, FormerIdentity, Listing, Patient, Sex, coarse_age
from .recording import ALL_SITES, NOT_ANALYSED, POSTURES, Posture, Recording

__all__ = [
    "ALL_SITES",
    "AMENDED",
    "CONCLUSIONS",
    "ECHO_RESULTS",
    "EDITED",
    "HIGHEST_GRADE",
    "INNOCENT",
    "MERGED",
    "NEXT_STEPS",
    "NOT_ANALYSED",
    "OLDEST_YEARS",
    "POSTURES",
    "REFERRALS",
    "RESTORE",
    "SEXES",
    "UNCERTAIN",
    "AssessedBy",
    "Cause",
    "Conclusion",
    "Dispute",
    "Echo",
    "EchoResult",
    "ExamRecord",
    "FormerIdentity",
    "Listing",
    "OwnFinding",
    "Patient",
    "Posture",
    "Progress",
    "Recording",
    "RecordsError",
    "Sex",
    "SignedAdvice",
    "Superseded",
    "coarse_age",
    "local",
    "new_id",
    "now",
    "without_identity",
]
