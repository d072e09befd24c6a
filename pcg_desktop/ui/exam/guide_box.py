"""Where the next recording goes, and the ways to change that."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFrame, QMenu

from pcg_desktop.clinic.site_order import MANOEUVRES, Place, instruction, open_manoeuvres
from pcg_desktop.clinic.workspace import Workspace
from pcg_desktop.common.translation import titled, tr
from pcg_desktop.records.entities import ALL_SITES, POSTURES, ExamRecord
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.widgets import button, column, label, menu_button, muted, row, styled, tell


class GuideBox(QFrame):
    """`other` is the button for any other site or posture, which the side bar places under the list."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        styled(self, "inset")
        self._session = session
        self.step = label(bold=True)
        self.how = muted(scale=0.92)
        self.skip_action = session.command(
            tr("S&kip this site"), lambda: session.do(Workspace.skip), "K", when=lambda: session.state.next_place
        )
        self.skip = styled(button(self.skip_action, tr("Skip")), "link")
        self.manoeuvres = {
            place: styled(button(session.command(titled(place.posture), partial(self._aim, place))), "link")
            for place in MANOEUVRES
        }
        menu = QMenu(self)
        menu.addActions([session.command(str(Place(site)), partial(self._choose_site, site)) for site in ALL_SITES])
        menu.addSeparator()
        self._postures: dict[str | None, QAction] = {
            each: session.command(titled(each) or tr("Posture not noted"), partial(self._choose_posture, each))
            for each in (*POSTURES, None)
        }
        menu.addActions(list(self._postures.values()))
        self.other = styled(menu_button(tr("+ Another site or posture"), menu), "link")
        title = row(self.step, self.skip)
        (first, second) = self.manoeuvres.values()
        title.setStretch(0, 1)
        layout = column(title, self.how, row(first, None, second), on=self)
        layout.setSpacing(1)
        layout.setContentsMargins(10, 6, 10, 7)
        session.changed.connect(self._follow)

    def _aim(self, place: Place) -> None:
        self._session.do(lambda workspace: workspace.aim(place))

    def _choose_site(self, site: str) -> None:
        self._session.do(lambda workspace: workspace.aim(workspace.place_at(site)))

    def _choose_posture(self, posture: str | None) -> None:
        self._session.do(lambda workspace: workspace.set_posture(posture))

    def _follow(self) -> None:
        state = self._session.state
        is_recording = self._session.is_recording
        for widget in (self, self.other):
            widget.setVisible(bool(state.open_exam) and self._session.can_change())
        self.other.setEnabled(not is_recording)
        if not state.open_exam:
            return
        place = state.next_place
        offered: Sequence[Place] = ()
        if place:
            self.step.setText(self._heading(state.open_exam, place))
            tell(self.how, instruction(place))
        else:
            offered = open_manoeuvres(state.open_exam)
            self._show_no_place(offers_manoeuvres=bool(offered))
        self.skip.setVisible(place is not None)
        for each, widget in self.manoeuvres.items():
            widget.setVisible(each in offered)

    def _heading(self, exam: ExamRecord, place: Place) -> str:
        if self._session.is_recording:
            return tr("Now: {place}", place=place)
        was_tried = any(each.site == place.site and not each.discarded for each in exam.recordings)
        is_a_new_manoeuvre = place in MANOEUVRES and place in open_manoeuvres(exam)
        if was_tried and not is_a_new_manoeuvre:
            return tr("Again: {place}", place=place)
        return tr("Next: {place}", place=place)

    def _show_no_place(self, offers_manoeuvres: bool) -> None:
        summary = self._session.state.summary
        if summary and summary.assessment.record_again_at:
            self.step.setText(tr("No further site is chosen"))
        else:
            self.step.setText(tr("No site is left"))
        if offers_manoeuvres:
            tell(self.how, tr("To bring out a diastolic murmur:"))
        else:
            tell(self.how, "")
