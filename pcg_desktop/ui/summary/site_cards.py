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
        self._session, self._is_playing = session, False
        self._job: Job | None = None
        self.judged: Judged | None = None
        self.audio: Audio | None = None
        self.name, self.finding = one_line(bold=True), muted()
        self.beat, self.note, self.play = TypicalBeat(), muted(), link("", partial(toggle, self), "plain")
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
        self.name.setText(name)
        self.finding.setText(finding)
        named(self.play, tr("Play or pause: {site}", site=name))
        is_same = bool(judged and self.judged and judged[0].id == self.judged[0].id and judged[1] == self.judged[1])
        self.judged = judged
        if is_same:
            return
        if self._job:
            self._job.cancelled = True
        self._show((None, None), "" if judged else tr("Not recorded"))
        self.setCursor(Qt.CursorShape.PointingHandCursor if judged else Qt.CursorShape.ArrowCursor)
        if judged:
            work, failed = partial(open_typical_beat, *judged), partial(self._show, (None, None))
            self._job = self._session.analysis_worker.submit(work, self._show, failed, urgent=False)

    def show_playing(self, is_playing: bool) -> None:
        self._is_playing = is_playing
        self.play.setIcon(icon("pause" if is_playing else "play", colours().accent))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.judged:
            self._session.show(self.judged[0].id)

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
        self._session, self._player = session, player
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
        judged, murmurs = most_significant(exam), summary.assessment.murmurs
        self._loudest = {each.loudest_site for each in murmurs[:1]}
        loudest = self._loudest if murmurs and len(murmurs[0].sites) > 1 else set()
        sites = [site for site in (*ALL_SITES, None) if site in judged or site in SITES]
        if set(judged) == {None}:  # four empty cards would push the only recording out of sight
            sites = [None]
        while len(self.cards) < len(sites):
            self._grid.addWidget(card := SiteCard(self._session, self._toggle), *divmod(len(self.cards), _IN_A_ROW))
            self.cards.append(card)
        self._stop()
        for index, card in enumerate(self.cards):
            card.setVisible(index < len(sites))
            site, pair = (sites[index], judged.get(sites[index])) if index < len(sites) else (None, None)
            name = str(Place(site))
            name = tr("{site} · loudest", site=name) if site and site in loudest else name
            drawn = pair and (pair[0], as_drawn(pair[1], summary.outcome_of(pair[1])))
            card.show_site(name, drawn, _short_finding(pair, summary) if pair else "")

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
            start_s = (clearest_time_s(card.judged[1]) or 0) - _LEAD_IN_S
            self._player.play_unplotted(card.audio, max(0, min(start_s, card.judged[1].duration_s / 2)))
            self._playing = card
            card.show_playing(True)

    def _stop(self) -> None:
        if self._playing:
            self._player.stop()

    def _follow_player(self) -> None:
        if self._playing and not self._player.is_playing:
            self._playing.show_playing(False)
            self._playing = None


def _short_finding(judged: Judged, summary: Exam) -> str:
    """With the posture, which would push the site's name out of the card's title."""
    recording, result = judged
    has_two = len(result.murmur.findings) > 1 and not result.murmur.continuous
    is_long = has_two and summary.outcome_of(result) != UNCONFIRMED  # their full names would not fit
    words = tr("Systolic and diastolic murmurs") if is_long else finding_words(result, summary)
    return f"{words} · {tr(recording.posture)}" if recording.posture else words
