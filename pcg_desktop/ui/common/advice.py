"""The app's advice in a word or two, for lists that hold only its key."""

from pcg_desktop.analysis.exam_result import LISTEN_AGAIN, NO_ACTION, RECORD_AGAIN, REFER, REFER_URGENTLY
from pcg_desktop.common.translation import titled, tr

ADVICE_NAMES: dict[str, str] = {
    REFER_URGENTLY: tr("Refer urgently"),
    REFER: tr("Refer"),
    RECORD_AGAIN: tr("Record again"),
    LISTEN_AGAIN: tr("Listen again"),
    NO_ACTION: tr("No action"),
}


def short_words(advice: str, outcome: str) -> str:
    """The advice, or what was heard where there is nothing to do."""
    if advice == NO_ACTION:
        return titled(outcome)
    return ADVICE_NAMES[advice]
