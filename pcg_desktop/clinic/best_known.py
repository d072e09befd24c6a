"""What a list says of an exam: the echocardiogram if there is one, or else the signed conclusion."""

from typing import NamedTuple

from pcg_desktop.analysis.exam_result import RECORD_AGAIN, REFER, REFER_URGENTLY
from pcg_desktop.analysis.result import ABNORMAL, BORDERLINE, CAUTION, NORMAL
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import ExamRecord

from .conclusions import conclusion_line


class Known(NamedTuple):
    outcome: str  # for the icon and the colour
    words: str


def best_known(exam: ExamRecord, advice: str) -> Known | None:
    """None while there is only the app's `advice`. A reassuring conclusion is green only if nothing is left to do."""
    own = exam.conclusion
    if exam.unsettled:
        return Known(CAUTION, tr("To be settled"))
    if exam.echo.result:
        return Known(exam.echo.result, tr("Echo: {result}", result=tr(exam.echo.result)))
    if not (exam.finished and own.finding):
        return None
    if own.finding in ("abnormal", "uncertain"):
        return Known(ABNORMAL if own.finding == "abnormal" else BORDERLINE, conclusion_line(own))
    needs_more = advice in (RECORD_AGAIN, REFER, REFER_URGENTLY) or own.has_step
    return Known(CAUTION if needs_more else NORMAL, conclusion_line(own))
