"""Each site's typical beat, side by side, with a button that plays its recording."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QMouseEvent, QShowEvent
from PySide6.QtWidgets import QGridLayout, QWidget

from pcg_desktop.analysis.exam_result import UNCONFIRMED, Exam
from pcg_desktop.analysis.result import SITES
from pcg_desktop.audio.files.read_write import Audio
from pcg_desktop.clinic.clearest_beats import as_drawn, clearest_time_s
from pcg_desktop.clinic.compare import Judged, most_significant
from pcg_desktop.clinic.site_order import Place
from pcg_desktop.common.translation import tr
from pcg_desktop.exports.record_wording import finding_words
from pcg_desktop.records.entities import ALL_SITES, ExamRecord
from pcg_desktop.ui.common.cards import GAP, Card
from pcg_desktop.ui.common.recording_loader import open_typical_beat
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.theme import colours, follow_theme, icon
from pcg_desktop.ui.common.widgets import link, muted, named, one_line, row
from pcg_desktop.ui.common.worker import Job
from pcg_desktop.ui.playback.controls import PlayControls
from pcg_desktop.ui.plots.typical_beat import TypicalBeat

if TYPE_CHECKING:
    from pcg_desktop.analysis.plot_data import AverageBeat

_IN_A_ROW = 4
_LEAD_IN_S = 1.5  # played before the clearest beat


class SiteCard(Card):
    """A click opens its recording."""

    def __init__(self, session: Session, toggle: Callable[["SiteCard"], object]) -> None:
        super().__init__()
        self._session = session
        self._is_playing = False
        self._job: Job | None = None
        self.judged: Judged | None = None
        self.audio: Audio | None = None
        self.name = one_line(bold=True)
        self.finding = muted()
        self.beat = TypicalBeat()
        self.note = muted()
        self.play = link("", partial(toggle, self), "plain")
        self.note.setAlignment(Qt.AlignmentFlag.AlignCenter)
        top = row(self.name, self.play)
        top.setStretch(0, 1)
        self.body.addLayout(top)
        self.body.addWidget(self.beat, 1)
        self.body.addWidget(self.note, 1)
        self.body.addWidget(self.finding)
        self.body.setContentsMargins(14, 6, 12, 10)
        self.body.setSpacing(3)
        self.setMinimumHeight(10 * self.fontMetrics().height())
        self.setMaximumHeight(15 * self.fontMetrics().height())
        follow_theme(self, lambda: self.show_playing(self._is_playing))

    def show_site(self, name: str, judged: Judged | None, finding: str) -> None:
        """Reads the typical beat off the UI thread, unless it is drawn already."""
        self.name.setText(name)
        self.finding.setText(finding)
        named(self.play, tr("Play or pause: {site}", site=name))
        is_same = _is_same(judged, self.judged)
        self.judged = judged
        if is_same:
            return
        if self._job:
            self._job.cancelled = True
        if not judged:
            self._show_note(tr("Not recorded"))
            self.setCursor(Qt.CursorShape.ArrowCursor)
            return
        self._show_note("")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        work = partial(open_typical_beat, *judged)
        self._job = self._session.analysis_worker.submit(work, self._show, self._show_note, urgent=False)

    def show_playing(self, is_playing: bool) -> None:
        self._is_playing = is_playing
        self.play.setIcon(icon("pause" if is_playing else "play", colours().accent))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.judged:
            recording, _ = self.judged
            self._session.show(recording.id)

    def _show_note(self, note: str) -> None:
        self._show((None, None), note)

    def _show(self, opened: tuple[Audio | None, "AverageBeat | None"], note: str = tr("No clear beats")) -> None:
        self.audio, beat = opened
        self.beat.set_beat(beat)
        self.beat.setVisible(beat is not None)
        self.note.setText(note)
        self.note.setVisible(beat is None)
        self.play.setEnabled(self.audio is not None)


class SiteCards(QWidget):
    def __init__(self, session: Session, player: PlayControls) -> None:
        super().__init__()
        self._session = session
        self._player = player
        self.cards: list[SiteCard] = []
        self._playing: SiteCard | None = None
        self._loudest: set[str | None] = set()
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(GAP)
        for index in range(_IN_A_ROW):
            self._grid.setColumnStretch(index, 1)
        player.action.changed.connect(self._follow_player)

    def show_exam(self, exam: ExamRecord, summary: Exam) -> None:
        """A card for each standard site, and for any other that was recorded."""
        judged = most_significant(exam)
        murmurs = summary.assessment.murmurs
        self._loudest = {each.loudest_site for each in murmurs[:1]}
        has_a_loudest = bool(murmurs) and len(murmurs[0].sites) > 1
        sites = [site for site in (*ALL_SITES, None) if site in judged or site in SITES]
        if set(judged) == {None}:  # four empty cards would push the only recording out of sight
            sites = [None]
        while len(self.cards) < len(sites):
            card = SiteCard(self._session, self._toggle)
            grid_row, grid_column = divmod(len(self.cards), _IN_A_ROW)
            self._grid.addWidget(card, grid_row, grid_column)
            self.cards.append(card)
        self._stop()
        for card, site in zip(self.cards, sites, strict=False):
            name = str(Place(site))
            if site and has_a_loudest and site in self._loudest:
                name = tr("{site} · loudest", site=name)
            card.show()
            if site in judged:
                recording, result = judged[site]
                drawn = as_drawn(result, summary.outcome_of(result))
                card.show_site(name, (recording, drawn), _short_finding(judged[site], summary))
            else:
                card.show_site(name, None, "")
        for spare in self.cards[len(sites) :]:
            spare.hide()
            spare.show_site(str(Place(None)), None, "")

    def showEvent(self, event: QShowEvent) -> None:
        self._player.offer_unplotted(self._play_leading)

    def hideEvent(self, event: QHideEvent) -> None:
        self._stop()
        self._player.offer_unplotted(None)

    def _play_leading(self) -> None:
        """The site where the murmur is loudest, or else the first."""
        playable = [card for card in self.cards if card.audio]
        loudest = [card for card in playable if card.judged and card.judged[0].site in self._loudest]
        if playable:
            self._toggle((loudest or playable)[0])

    def _toggle(self, card: SiteCard) -> None:
        was_playing = self._playing is card
        self._stop()
        if card.audio and card.judged and not was_playing:
            _, result = card.judged
            start_s = (clearest_time_s(result) or 0) - _LEAD_IN_S
            latest_start_s = result.duration_s / 2
            self._player.play_unplotted(card.audio, max(0, min(start_s, latest_start_s)))
            self._playing = card
            card.show_playing(True)

    def _stop(self) -> None:
        if self._playing:
            self._player.stop()

    def _follow_player(self) -> None:
        if self._playing and not self._player.is_playing:
            self._playing.show_playing(False)
            self._playing = None


def _is_same(first: Judged | None, second: Judged | None) -> bool:
    if not (first and second):
        return False
    first_recording, first_result = first
    second_recording, second_result = second
    return first_recording.id == second_recording.id and first_result == second_result


def _short_finding(judged: Judged, summary: Exam) -> str:
    """With the posture, which would push the site's name out of the card's title."""
    recording, result = judged
    has_two = len(result.murmur.findings) > 1 and not result.murmur.continuous
    is_long = has_two and summary.outcome_of(result) != UNCONFIRMED  # their full names would not fit
    words = finding_words(result, summary)
    if is_long:
        words = tr("Systolic and diastolic murmurs")
    if recording.posture:
        return f"{words} · {tr(recording.posture)}"
    return words
