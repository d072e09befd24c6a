"""Names for the files that are written for many exams at once."""

import hashlib

from pcg_desktop.records.entities import ExamRecord, local
from pcg_desktop.records.file_names import safe_file_name

_LONGEST_NAME = 32
_TAG_LENGTH = 12  # long enough that no two of a clinic's exams share a tag


def exam_file_stem(exam: ExamRecord) -> str:
    """Such as "Anna Lind 2026-06-15 3f9a1c07b2de"."""
    name = exam.patient.name[:_LONGEST_NAME] if exam.patient else ""
    return f"{safe_file_name(name)} {local(exam.started).date()} {exam_tag(exam)}"


def exam_tag(exam: ExamRecord) -> str:
    """It tells namesakes apart, and lets an exam's newer file replace only its own."""
    return hashlib.sha256(exam.id.encode()).hexdigest()[:_TAG_LENGTH]
