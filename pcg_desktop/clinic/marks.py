"""Which mark an exam or a step gets. A mark names an icon and a colour in the palette, and follows urgency.

From the most pressing: an urgent referral, a routine one, something to listen to or look at, and nothing to do.
"""

from pcg_desktop.analysis.exam_result import REFER, REFER_URGENTLY, Exam
from pcg_desktop.analysis.result import ABNORMAL, BORDERLINE, CAUTION, IRREGULAR, UNUSUAL_RATE, Analysis
from pcg_desktop.common.palette import NO_MURMUR, URGENT
from pcg_desktop.records.care import NextStep
from pcg_desktop.records.entities import REFERRALS


def advice_mark(summary: Exam) -> str:
    """The mark of the app's advice for a whole exam."""
    return mark_of(summary.assessment.advice, summary.outcome)


def mark_of(advice: str, outcome: str) -> str:
    """The same, for a list that holds only an exam's advice and outcome."""
    if advice == REFER_URGENTLY:
        return URGENT
    if advice == REFER:
        return ABNORMAL
    if outcome == ABNORMAL:
        return BORDERLINE
    return outcome


def step_mark(next_step: str, within: str | None) -> str:
    """The mark of a step that is still to be taken. `within` is "today" or "2 weeks", and empty for a routine one."""
    if within or next_step == NextStep.URGENT_REFERRAL:
        return URGENT
    if next_step in REFERRALS:
        return ABNORMAL
    return CAUTION


def site_mark(result: Analysis, summary: Exam) -> str:
    """The mark of one recording within an exam.

    The rate and the rhythm are the patient's, so they are told once. A site bears them only if it is to be repeated.
    """
    outcome = summary.outcome_of(result)
    is_told_once = len(summary.recordings) > 1 and result.site not in summary.assessment.record_again_at
    if outcome in (IRREGULAR, UNUSUAL_RATE) and is_told_once:
        return NO_MURMUR
    return outcome
