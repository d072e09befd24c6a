"""What a patient's other exams add to this one on paper. It must never read as if all were well when it is not."""

from pcg_desktop.analysis.result import ABNORMAL
from pcg_desktop.assessment.history import KNOWN_DISEASE, VALVE_REPLACEMENT
from pcg_desktop.records.background import Background, background_of
from pcg_desktop.records.entities import ExamRecord
from pcg_desktop.records.patient_records import Store

NO_BACKGROUND = Background()


def other_visits(store: Store, exam: ExamRecord) -> Background:
    """What is known from all of the patient's exams but this one. It reads the store, so not for the UI thread."""
    if not exam.patient:
        return NO_BACKGROUND
    return background_of(store, exam.patient.id, without_exam=exam.id)


def has_known_disease(exam: ExamRecord, background: Background) -> bool:
    """By an echocardiogram or by the history, in this exam or another."""
    history = {*exam.history, *background.lasting_history}
    return exam.echo.result == ABNORMAL or KNOWN_DISEASE in history or VALVE_REPLACEMENT in history


def is_clouded(exam: ExamRecord, background: Background) -> bool:
    """Whether known disease or an earlier referral forbids calling this patient normal, whatever was heard."""
    return has_known_disease(exam, background) or bool(background.why_not_green)
