"""The person who is called, in type that can be read from the door."""

from datetime import date

from PySide6.QtGui import QAction

from pcg_desktop.common.translation import titled, tr
from pcg_desktop.records.entities import Patient
from pcg_desktop.ui.common.cards import Card
from pcg_desktop.ui.common.identity import age_text, birth_text, number_text
from pcg_desktop.ui.common.widgets import button, caution, column, label, muted, row, styled, tell

_EMPTY_LINE = " "  # it keeps its height, so that the list below does not jump


class CallCard(Card):
    def __init__(self, confirm: QAction, absent: QAction, new_exam: QAction, days_end: QAction) -> None:
        super().__init__(tr("Next"))
        self.name = label(scale=2.6, bold=True)
        self.born = label(scale=1.7)
        self.more = muted(scale=1.1)
        self.namesake = caution()
        self._confirm = styled(button(confirm, tr("Yes, this is them (Enter)")), "primary")
        self._absent = button(absent, _EMPTY_LINE)
        self._absent_key = absent.shortcut().toString(absent.shortcut().SequenceFormat.NativeText)
        self._days_end = styled(button(days_end, tr("The day’s end…")), "primary")
        other = styled(button(new_exam, tr("Someone not on the list…")), "link")

        words = column(self.name, self.born, self.more, None)
        words.setSpacing(0)
        both = row(words, column(self._confirm, self._absent, self._days_end, other, None))
        both.setStretch(0, 1)
        self.body.addLayout(both)
        self.body.addWidget(self.namesake)

    def show_patient(self, patient: Patient, title: str, is_absent: bool, has_namesake: bool) -> None:
        self.show_nobody()
        self.title.setText(title)
        self.name.setText(patient.name)
        self.born.setText(_birth_line(patient))
        self.more.setText(" · ".join(filter(None, (patient.group, titled(patient.sex), number_text(patient)))))
        if is_absent:
            self._absent.setText(tr("Not absent ({key})", key=self._absent_key))
        if has_namesake:
            tell(self.namesake, tr("Someone else on the list has this name. Check the details."))

    def show_nobody(self, heading: str = "", hint: str = "", is_day_over: bool = False) -> None:
        self.title.setText(tr("Next"))
        self.name.setText(heading or _EMPTY_LINE)
        self.born.setText(_EMPTY_LINE)
        self.more.setText(hint or _EMPTY_LINE)
        tell(self.namesake, "")
        self._absent.setText(tr("Absent ({key})", key=self._absent_key))
        self._confirm.setVisible(not is_day_over)
        self._absent.setVisible(not is_day_over)
        self._days_end.setVisible(is_day_over)


def _birth_line(patient: Patient) -> str:
    age = age_text(patient, date.today())
    if patient.born:
        return " · ".join(filter(None, (tr("Born {date}", date=birth_text(patient)), age)))
    if age:
        return tr("About {age}; no date of birth", age=age)
    return tr("No date of birth")
