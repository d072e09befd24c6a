"""Choosing a known patient or entering a new one. Nothing typed here can change a known patient."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QTreeWidgetItem, QWidget

from pcg_desktop.clinic import patients
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import Patient, new_id
from pcg_desktop.records.pairing import pair_up
from pcg_desktop.records.same_person import same_person
from pcg_desktop.ui.common.dialogs import Dialog, ask, push
from pcg_desktop.ui.common.identity import birth_text, in_full, number_text
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.widgets import caution, column, muted, one_line, row, stretch_column, table, tell

from .identity_form import IdentityForm

_MOST_LISTED = 100
_MOST_COMPARED = 5


class PatientChooser(Dialog):
    def __init__(
        self,
        session: Session,
        parent: QWidget,
        title: str,
        answer: str,
        chosen: Callable[[Patient | None], object],
        nobody: str = "",
    ) -> None:
        super().__init__(parent, title, 600, 540)
        self._session = session
        self._chosen = chosen
        self._known: list[Patient] = []
        self._listed: list[Patient] = []
        self.form = IdentityForm(Patient(new_id(), ""))
        self.warning = caution()
        self.heading = muted()
        self.outcome = one_line(bold=True)
        self.matches = table(tr("Known patients"), [tr("Name"), tr("Born"), tr("Number")])
        stretch_column(self.matches, 0)
        self._go = push(answer, self._confirm, default=True)
        buttons = row(None, self._go, push(tr("Cancel"), self.reject))
        if nobody:
            buttons.insertWidget(0, push(nobody, partial(self._give, None)))
        column(self.form, self.warning, self.heading, self.matches, self.outcome, buttons, on=self)
        self.form.edited.connect(self._list)
        self.matches.itemSelectionChanged.connect(self._say_who)
        self.matches.itemDoubleClicked.connect(self._confirm)
        self._list()
        session.do(lambda workspace: workspace.store.patients(), self._learn, partial(tell, self.warning), self)

    @property
    def _selected(self) -> Patient | None:
        lines = self.matches.selectedItems()
        if not lines:
            return None
        return self._listed[self.matches.indexOfTopLevelItem(lines[0])]

    def _learn(self, known: list[Patient]) -> None:
        self._known = known
        self._list()

    def _list(self) -> None:
        """Typing always drops the selection, so that a new name means a new patient."""
        typed = self.form.patient
        found = patients.matching(f"{typed.name} {typed.identifier}", self._known)
        if len(found) < _MOST_LISTED and (typed.name or typed.identifier):
            found += [each for each in patients.similar(typed, self._known) if each not in found]
        with QSignalBlocker(self.matches):
            self.matches.clear()
            self._listed = found[:_MOST_LISTED]
            for each in self._listed:
                QTreeWidgetItem(self.matches, [each.name, birth_text(each), number_text(each)])
        if found:
            self.heading.setText(tr("Seen before? Choose them here:"))
        else:
            self.heading.setText(tr("No known patient matches."))
        tell(self.warning, "")
        self._say_who()

    def _say_who(self) -> None:
        name = self.form.patient.name
        if self._selected:
            self.outcome.setText(tr("Known patient: {patient}", patient=in_full(self._selected)))
        elif name:
            self.outcome.setText(tr("New patient: {name}", name=name))
        else:
            self.outcome.setText("")

    def _confirm(self) -> None:
        if self._selected:
            self._give(self._selected)
        else:  # against the records as they are now, however quickly this was typed
            self._session.do(
                lambda workspace: workspace.store.patients(), self._admit, partial(tell, self.warning), self
            )

    def _admit(self, known: list[Patient]) -> None:
        self._learn(known)
        typed = self.form.patient
        problem = self.form.problem or patients.refusal(typed, known)
        if problem:
            tell(self.warning, problem)
            return
        alike = _maybe_the_same(typed, known)
        if alike:
            self._ask_whether_same(typed, alike)
        else:
            self._give(typed)

    def _ask_whether_same(self, typed: Patient, alike: list[Patient]) -> None:
        answers: dict[str, Callable[[], object]] = {}
        if len(alike) == 1:
            answers[tr("&Same person")] = partial(self._give, alike[0])
            answers[tr("Someone &else")] = partial(self._give, typed)
        else:
            answers[tr("&Someone else: add them")] = partial(self._give, typed)
        listed = "\n".join(f"{in_full(each)}\n{same_person(typed, each).reason}" for each in alike[:_MOST_COMPARED])
        detail = tr("You typed:\n{typed}\n\nAlready listed:\n{listed}", typed=_as_typed(typed), listed=listed)
        ask(self, tr("A similar patient is already listed."), detail, answers, tr("Go back"), is_grave=True)

    def _give(self, patient: Patient | None) -> None:
        if self.isVisible():  # a double click asks twice
            self.accept()
            self._chosen(patient)


def _maybe_the_same(typed: Patient, known: list[Patient]) -> list[Patient]:
    """Those who may be this person, and then those who could be mistaken for them."""
    mistakable = patients.similar(typed, known)
    (pairing,) = pair_up([typed], known)
    candidates = [each.patient for each in (pairing.same, *pairing.candidates) if each]
    return list(dict.fromkeys([*candidates, *mistakable]))


def _as_typed(patient: Patient) -> str:
    return " · ".join(filter(None, (patient.name, birth_text(patient), patient.identifier)))
