"""The fields of the clinician's conclusion. They start at the app's findings, and never speak against the clinician."""

from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QPlainTextEdit, QRadioButton, QWidget

from pcg_desktop.analysis.result import ABNORMAL, NORMAL
from pcg_desktop.clinic.conclusions import starting_conclusion
from pcg_desktop.common.translation import titled, tr
from pcg_desktop.records.care import HeardMurmur, NextStep, Urgency
from pcg_desktop.records.entities import ALL_SITES, CONCLUSIONS, HIGHEST_GRADE, UNCERTAIN, Conclusion, ExamRecord
from pcg_desktop.ui.common.date_field import DateField
from pcg_desktop.ui.common.steps import URGENCY_NAMES
from pcg_desktop.ui.common.widgets import choice, choose, label, link, row

_FINDINGS = dict(
    zip(CONCLUSIONS, (tr("N&ormal"), tr("&Innocent murmur"), tr("&Abnormal"), tr("&Uncertain")), strict=True)
)
_FOLLOW_UP_DAYS = {tr("2 weeks"): 14, tr("3 months"): 91, tr("1 year"): 365}
_GRADES = range(1, HIGHEST_GRADE + 1)
_NOT_STATED = tr("Not stated"), ""
_BETWEEN_FIELDS = 10  # pixels


class ConclusionForm(QWidget):
    """A field follows the app's advice and the other fields until the clinician sets it, and then stays."""

    edited = Signal()

    def __init__(self, exam: ExamRecord, clinician: str) -> None:
        super().__init__()
        own = exam.conclusion
        self._exam = exam
        self.findings = {finding: QRadioButton(text) for finding, text in _FINDINGS.items()}
        murmurs = [(titled(each), str(each)) for each in HeardMurmur]
        grades = [(tr("Grade {grade}/{highest}", grade=each, highest=HIGHEST_GRADE), each) for each in _GRADES]
        sites = [(tr("Loudest: {site}", site=tr(each)), each) for each in ALL_SITES]
        steps = [(titled(each), str(each)) for each in NextStep]
        urgencies = [(name, str(each)) for each, name in URGENCY_NAMES.items()]
        self.murmur = choice(tr("The murmur as you heard it"), [_NOT_STATED, *murmurs], own.murmur)
        self.grade = choice(tr("Grade of the murmur"), [(tr("Not graded"), None), *grades], own.grade)
        self.site = choice(tr("Where it is loudest"), [(tr("Site not stated"), ""), *sites], own.murmur_site)
        self.next_step = choice(tr("Next step"), [_NOT_STATED, *steps], own.next_step)
        self.within = choice(tr("How soon"), urgencies, own.within or exam.urgency)
        self.follow_up = DateField(tr("Follow-up date"), own.follow_up)
        self.notes = QPlainTextEdit(own.notes, tabChangesFocus=True)
        self.notes.setMinimumHeight(48)
        self.clinician = QLineEdit(own.clinician or clinician)
        self._lay_out()

        # By the name of its part of the conclusion.
        self._boxes = {
            "murmur": self.murmur,
            "murmur_site": self.site,
            "next_step": self.next_step,
            "within": self.within,
        }
        self._following: set[str] = set()
        if not exam.finished:
            self._following = {name for name in self._boxes if not getattr(own, name)}
        self._is_suggesting = False
        self._first_within = self.within.currentData()
        for finding, option in self.findings.items():
            option.setChecked(finding == own.finding)
            option.toggled.connect(lambda: self._update())
        for name, box in self._boxes.items():
            box.currentIndexChanged.connect(partial(self._take_over, name))
        self.grade.currentIndexChanged.connect(lambda: self._update())
        self.follow_up.edit.textChanged.connect(lambda: self.edited.emit())
        self._update()

    @property
    def written(self) -> Conclusion:
        """As it stands on the screen. A field that is greyed out counts as empty."""
        within = _value(self.within) or ""
        if self._exam.finished and not self._exam.conclusion.within and within == self._first_within:
            within = ""  # an earlier release had no such field, and merely looking must not amend the exam
        return Conclusion(
            finding=self._finding,
            grade=_value(self.grade),
            next_step=self.next_step.currentData(),
            clinician=self.clinician.text().strip(),
            notes=self.notes.toPlainText().strip(),
            follow_up=self.follow_up.iso_date,
            murmur=self.murmur.currentData(),
            murmur_site=_value(self.site) or "",
            within=within,
        )

    @property
    def draft(self) -> Conclusion:
        """Without what is only suggested, so that it goes on following the advice."""
        return replace(self.written, **dict.fromkeys(self._following, ""))  # type: ignore[arg-type]

    def follow_advice(self, exam: ExamRecord) -> None:
        """For when the exam has changed under the form."""
        self._exam = exam
        self._update()

    @property
    def _finding(self) -> str:
        return next((finding for finding, option in self.findings.items() if option.isChecked()), "")

    def _lay_out(self) -> None:
        for index, (words, days) in enumerate(_FOLLOW_UP_DAYS.items(), start=1):
            due = (date.today() + timedelta(days)).isoformat()
            self.follow_up.line.insertWidget(index, link(words, partial(self.follow_up.set_date, due), "chip"))
        findings = row(*self.findings.values(), None)
        murmur = row(self.murmur, self.grade, self.site)
        step = row(self.next_step, label(tr("How soon"), wrap=False), self.within)
        step.setStretchFactor(self.next_step, 3)
        step.setStretchFactor(self.within, 2)
        for line in (findings, murmur, step):
            line.setSpacing(_BETWEEN_FIELDS)
        form = QFormLayout(self, verticalSpacing=9, horizontalSpacing=14)
        form.setContentsMargins(0, 6, 0, 0)
        form.addRow(label(tr("Your conclusion"), bold=True, wrap=False), findings)
        form.addRow(tr("Murmur you heard"), murmur)
        form.addRow(tr("Next step"), step)
        form.addRow(tr("Follo&w-up"), self.follow_up)
        form.addRow(tr("&Notes"), self.notes)
        form.addRow(tr("&Clinician"), self.clinician)

    def _take_over(self, name: str, _index: int) -> None:
        if not self._is_suggesting:
            self._following.discard(name)
            self._update()

    def _update(self) -> None:
        advised = starting_conclusion(replace(self._exam, conclusion=Conclusion(), finished=""))
        self._is_suggesting = True
        self._suggest("murmur", self._likely_murmur(advised.murmur))
        self._suggest("murmur_site", self._likely_site(advised))
        self._suggest("next_step", self._likely_step(advised.next_step))
        self._suggest("within", self._likely_urgency(advised.within))
        self._is_suggesting = False
        is_denied = self.murmur.currentData() == HeardMurmur.NONE and "murmur" not in self._following
        self.grade.setEnabled(self._finding != NORMAL and not is_denied)
        self.site.setEnabled(self.murmur.currentData() not in ("", HeardMurmur.NONE))
        self.within.setEnabled(Conclusion(next_step=self.next_step.currentData()).is_referral)
        self.edited.emit()

    def _suggest(self, name: str, value: str) -> None:
        if name in self._following:
            choose(self._boxes[name], value)

    def _likely_murmur(self, advised: str) -> str:
        """The app's "none" is never put in the mouth of someone who may have heard one."""
        if self._finding == NORMAL:
            return HeardMurmur.NONE
        if advised == HeardMurmur.NONE and (self._finding or self.grade.currentData()):
            return ""
        return advised

    def _likely_site(self, advised: Conclusion) -> str:
        """The app's site holds only for the app's murmur."""
        if self.murmur.currentData() == advised.murmur:
            return advised.murmur_site
        return ""

    def _likely_step(self, advised: str) -> str:
        """It never sends home someone whom the clinician doubts."""
        if advised == NextStep.NO_FOLLOW_UP and self._finding in (ABNORMAL, UNCERTAIN):
            return ""
        return advised

    def _likely_urgency(self, advised: str) -> str:
        if advised == Urgency.ROUTINE and self.next_step.currentData() == NextStep.URGENT_REFERRAL:
            return Urgency.TODAY
        return advised


def _value(box: QComboBox) -> Any:
    if box.isEnabled():
        return box.currentData()
    return None
