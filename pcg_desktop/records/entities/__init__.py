"""The stored entities."""

from pcg_desktop.common.progress import Progress

from .basics import AMENDED, EDITED, MERGED, RESTORE, RecordsError, local, new_id, now
from .conclusion import (
    CONCLUSION,
    CONCLUSIONS,
    ECHO,
    ECHO_RESULTS,
    FOLLOW_UP,
    HIGHEST_GRADE,
    INNOCENT,
    NEXT_STEPS,
    PATIENT,
    REFERRALS,
    UNCERTAIN,
    AssessedBy,
    Conclusion,
    Echo,
    SignedAdvice,
    Superseded,
)
from .exam import ExamRecord
from .patient import OLDEST_YEARS, SEXES, FormerIdentity, Listing, Patient, coarse_age
from .recording import ALL_SITES, NOT_ANALYSED, POSTURES, Recording

__all__ = [
    "ALL_SITES",
    "AMENDED",
    "CONCLUSION",
    "CONCLUSIONS",
    "ECHO",
    "ECHO_RESULTS",
    "EDITED",
    "FOLLOW_UP",
    "HIGHEST_GRADE",
    "INNOCENT",
    "MERGED",
    "NEXT_STEPS",
    "NOT_ANALYSED",
    "OLDEST_YEARS",
    "PATIENT",
    "POSTURES",
    "REFERRALS",
    "RESTORE",
    "SEXES",
    "UNCERTAIN",
    "AssessedBy",
    "Conclusion",
    "Echo",
    "ExamRecord",
    "FormerIdentity",
    "Listing",
    "Patient",
    "Progress",
    "Recording",
    "RecordsError",
    "SignedAdvice",
    "Superseded",
    "coarse_age",
    "local",
    "new_id",
    "now",
]
