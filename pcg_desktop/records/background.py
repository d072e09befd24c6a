"""What earlier visits have shown of a patient. It leads their next exam."""

from collections.abc import Sequence
from dataclasses import dataclass

from pcg_desktop.analysis.result import ABNORMAL
from pcg_desktop.assessment.history import KNOWN_DISEASE, LASTING, VALVE_REPLACEMENT, history_items
from pcg_desktop.common.translation import tr

from .care import ClosingReason
from .entities import ExamRecord, local
from .open_steps import OpenStep, StepKind, open_steps
from .patient_records import Store

_NEVER_ARRIVED = (ClosingReason.DECLINED, ClosingReason.LOST)


@dataclass(frozen=True)
class Background:
    """The exams are without their recordings."""

    echo_exam: ExamRecord | None = None  # the one with the last echocardiogram
    concluded_exam: ExamRecord | None = None  # the one with the last signed conclusion
    open_steps: tuple[OpenStep, ...] = ()  # the most urgent first
    lasting_history: tuple[str, ...] = ()  # to carry into the next exam

    @property
    def is_empty(self) -> bool:
        """Whether nothing is known, as before a first exam."""
        return self == Background()

    @property
    def why_not_green(self) -> str:
        """Why a new exam needs attention whatever it sounds like, if it does."""
        if self.echo_exam and self.echo_exam.echo.result == ABNORMAL:
            return tr("This patient’s last echocardiogram was abnormal.")
        if {KNOWN_DISEASE, VALVE_REPLACEMENT} & set(self.lasting_history):
            return tr("This patient has known heart disease.")
        if any(each.is_referral for each in self.open_steps):
            return tr("This patient has an open referral.")
        if any(each.kind in (StepKind.UNDECIDED, StepKind.UNSETTLED) for each in self.open_steps):
            return tr("An earlier exam of this patient still needs a decision.")
        if self.concluded_exam and _never_arrived(self.concluded_exam):
            return tr("This patient’s last referral was declined or lost.")
        return ""


def background_of(store: Store, patient_id: str, without_exam: str = "") -> Background:
    """What all of the patient's exams say, but for the one with the id `without_exam`."""
    exams = store.read(lambda reader: reader.bare_exams("WHERE patient_id = ? ORDER BY started, id", [patient_id]))
    others = [each for each in exams if each.id != without_exam]
    scanned = [each for each in others if each.echo.result]
    concluded = [each for each in others if each.finished and each.conclusion.finding]
    lasting = _lasting_history(others)
    for exam in exams:
        if exam.id == without_exam:
            lasting -= set(exam.struck_history)
    return Background(
        echo_exam=max(scanned, key=_echo_order, default=None),
        concluded_exam=max(concluded, key=lambda each: each.started, default=None),
        open_steps=tuple(each for each in open_steps(store, [patient_id]) if each.exam.id != without_exam),
        lasting_history=history_items(lasting),
    )


def _lasting_history(exams: Sequence[ExamRecord]) -> set[str]:
    """An item lasts until someone strikes it out. An exam that merely lacks it, as from elsewhere, changes nothing."""
    items: set[str] = set()
    for exam in exams:
        items -= set(exam.struck_history)
        items |= set(exam.history) & set(LASTING)
        if exam.echo.result == ABNORMAL:
            items.add(KNOWN_DISEASE)
    return items


def _echo_order(exam: ExamRecord) -> tuple[str, bool]:
    """By its own date, or else its exam's. Of two on one day, the abnormal one counts."""
    day = exam.echo.day or local(exam.started).date().isoformat()
    return day, exam.echo.result == ABNORMAL


def _never_arrived(exam: ExamRecord) -> bool:
    closure = exam.closure
    if closure is None or not exam.conclusion.is_referral or exam.echo.result:
        return False
    return closure.reason in _NEVER_ARRIVED
