"""One exam's half of the comparison."""

from functools import partial

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QSizePolicy, QWidget

from pcg_desktop.analysis import recording_wording
from pcg_desktop.audio.playback.player import Playback
from pcg_desktop.clinic.clearest_beats import as_drawn, clean_span
from pcg_desktop.clinic.compare import Judged
from pcg_desktop.clinic.conclusions import conclusion_line
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import ExamRecord, local
from pcg_desktop.ui.common.cards import OutcomeLabel
from pcg_desktop.ui.common.dates import time_text
from pcg_desktop.ui.common.dialogs import push
from pcg_desktop.ui.common.identity import age_text, recording_text
from pcg_desktop.ui.common.recording_loader import Opened, open_recording
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.theme import icon
from pcg_desktop.ui.common.widgets import column, one_line, row
from pcg_desktop.ui.common.worker import Job
from pcg_desktop.ui.playback.controls import PlayControls
from pcg_desktop.ui.plots.time_plots import TimePlots

_SHOWN_S = 3.0  # the same on both sides, so that durations compare by eye


class ExamColumn(QWidget):
    playing = Signal()

    def __init__(self, session: Session, player: PlayControls, exam: ExamRecord) -> None:
        super().__init__()
        self._session = session
        self._player = player
        self._exam = exam
        self._job: Job | None = None
        self.opened: Opened | None = None
        self.playback: Playback | None = None
        self.title = one_line(scale=1.1, bold=True)
        self.caption = one_line()
        self.outcome = OutcomeLabel()
        self.plots = TimePlots()
        self.play = push("", self._toggle)
        age = ""
        if exam.patient:
            age = age_text(exam.patient, local(exam.started).date())
        self.title.setText(" · ".join(filter(None, (time_text(exam.started), age, conclusion_line(exam.conclusion)))))
        self.plots.hide_plots({"entropy", "overview"})
        keeps_room = QSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        keeps_room.setRetainSizeWhenHidden(True)
        self.plots.setSizePolicy(keeps_room)
        line = row(self.play, self.outcome, self.caption)
        line.setStretch(2, 1)
        column(self.title, line, self.plots, on=self).setStretch(2, 1)
        self.plots.sought.connect(self._seek)
        self._timer = QTimer(self, interval=30)
        self._timer.timeout.connect(self._follow)

    def show_recording(self, judged: Judged | None) -> None:
        """Plots it once it has been read. None means that this exam lacks the site."""
        if self._job:
            self._job.cancelled = True
        self.opened = None
        self.stop()
        self.plots.hide()
        self.outcome.setVisible(judged is not None)
        if not judged:
            self.caption.setText(tr("Not recorded in this exam"))
            return
        recording, result = judged
        self.outcome.show_outcome(self._exam.summary().outcome_of(result))
        caption = (
            recording_wording.result_headline(result),
            recording_wording.vitals(result),
            recording_text(self._exam, recording),
        )
        self.caption.setText(" · ".join(filter(None, caption)))
        work = partial(open_recording, self._exam, recording)
        self._job = self._session.analysis_worker.submit(work, self._draw, self.caption.setText)

    def stop(self) -> None:
        if self.playback:
            self.playback.stop()
        self.playback = None
        self._timer.stop()
        self._show_state()

    def _draw(self, opened: Opened) -> None:
        self.opened = opened
        outcome = self._exam.summary().outcome_of(opened.analysis)
        self.plots.set_recording(as_drawn(opened.analysis, outcome), opened.views)
        self.plots.show_range(*clean_span(opened.analysis, opened.views, _SHOWN_S))
        self.plots.show()
        self._show_state()

    def _toggle(self) -> None:
        if self.playback or not self.opened:
            self.stop()
            return
        self.playing.emit()
        start_s = self.plots.visible_range[0]
        self.playback = Playback(self.opened.audio, self._player.listening, start_s, self._player.gain, None)
        self.playback.start()
        self._timer.start()
        self._show_state()

    def _seek(self, time_s: float) -> None:
        self.plots.set_cursor(time_s)
        if self.playback:
            self.playback.seek(time_s)

    def _follow(self) -> None:
        if self.playback and self.playback.is_alive():
            self.plots.set_cursor(self.playback.position_s, follow=True)
            return
        if self.playback and self.playback.error:
            self.caption.setText(self.playback.error)
        elif self.opened:
            self.plots.show_range(*clean_span(self.opened.analysis, self.opened.views, _SHOWN_S))
        self.stop()

    def _show_state(self) -> None:
        if self.playback:
            self.play.setText(tr("Pause"))
            self.play.setIcon(icon("pause"))
        else:
            self.play.setText(tr("Play"))
            self.play.setIcon(icon("play"))
        self.play.setEnabled(self.opened is not None)
