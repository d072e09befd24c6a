"""A screening day's end, as one print job or as files, and the printed list of open steps."""

import threading
from collections.abc import Callable, Sequence
from datetime import date
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QCheckBox, QWidget

from pcg_desktop.common.durable import write_whole
from pcg_desktop.common.translation import tr
from pcg_desktop.exports.day_handouts import Handouts, Visit
from pcg_desktop.exports.day_table import Day, day_csv
from pcg_desktop.exports.file_names import exam_file_stem
from pcg_desktop.records.entities import ExamRecord
from pcg_desktop.records.open_steps import OpenStep
from pcg_desktop.ui.common.dialogs import push
from pcg_desktop.ui.common.identity import name_of
from pcg_desktop.ui.common.notices import Notice
from pcg_desktop.ui.common.saving import Saver
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.widgets import muted, tell

from .day_page import lay_out_day
from .pages import Pages
from .pages_preview import PagesPreview
from .stationery import Stationery, ask_once, stationery
from .step_table import lay_out_steps

if TYPE_CHECKING:
    from .figures import Figures

_TOPIC = "letters"


class StepsPreview(PagesPreview):
    def __init__(
        self, session: Session, saver: Saver, settings: QSettings, parent: QWidget, steps: Sequence[OpenStep]
    ) -> None:
        super().__init__(session, saver, settings, parent, tr("Open steps"))
        self._steps = steps
        self.arrange(has_letters=False)

    def file_name(self) -> str:
        return tr("Open steps {day}", day=date.today())

    def layout_work(self, chosen: Stationery) -> Callable[[], list[Pages]]:
        steps = self._steps
        return lambda: [lay_out_steps(steps, date.today(), chosen)]


class DayPreview(PagesPreview):
    def __init__(
        self, session: Session, saver: Saver, settings: QSettings, parent: QWidget, day: Day, handouts: Handouts
    ) -> None:
        super().__init__(session, saver, settings, parent, tr("The day’s end"))
        self._window = parent
        self._day = day
        self._handouts = handouts
        self._figures = _FigureCache()
        self.finished.connect(self._figures.abandon)

        self.with_handouts = QCheckBox(tr("With everyone’s p&apers"))
        self.with_handouts.setChecked(True)
        self.with_handouts.toggled.connect(self.outdated)
        contents = tr(
            "Letters: {letters}. Families’ sheets: {sheets}. Slips for normal results: {slips}.",
            letters=len(handouts.letters),
            sheets=len(handouts.family_sheets),
            slips=len(handouts.slips),
        )
        self.letters = push(tr("Save the &letters one by one…"), self._save_letters)
        self.letters.setEnabled(bool(handouts.letters))
        table = push(tr("Save the ta&ble…"), self._save_table)
        self.arrange(options=[self.with_handouts, muted(contents)], buttons=[self.letters, table])
        tell(self.warning, _unsigned_warning(handouts))

    def file_name(self) -> str:
        return tr("Screening {day}", day=self._day.day)

    def layout_work(self, chosen: Stationery) -> Callable[[], list[Pages]]:
        handouts = self._handouts if self.with_handouts.isChecked() else Handouts()
        return partial(_lay_out, self._day, handouts, chosen, self._figures)

    def _save_table(self) -> None:
        self._saver.save_as(tr("Save the table"), self.file_name(), ".csv", partial(_write_table, self._day), self)

    def _save_letters(self) -> None:
        self.accept()
        saving = _LetterSaving(self._session, self._saver, self._settings, self._handouts.letters)
        ask_once(self._settings, self._window, saving.start)


class _AbandonedError(Exception):
    """The preview was closed, so nobody waits for its pages."""


class _FigureCache:
    """The plots take most of the time, so each exam's are worked out once."""

    def __init__(self) -> None:
        self._by_exam: dict[str, Figures] = {}
        self._abandoned = threading.Event()

    def abandon(self) -> None:
        """Ends a layout under way, which would hold up the next patient's analysis."""
        self._abandoned.set()

    def of(self, exam: ExamRecord) -> "Figures":
        """Raises _AbandonedError once the preview is closed."""
        from .figures import figures_of  # needs scipy, so not at start-up

        if self._abandoned.is_set():
            raise _AbandonedError
        if exam.id not in self._by_exam:
            self._by_exam[exam.id] = figures_of(exam)
        return self._by_exam[exam.id]


class _LetterSaving:
    """A PDF for each letter, in one folder. One that fails is named, and stops no other."""

    def __init__(self, session: Session, saver: Saver, settings: QSettings, letters: Sequence[Visit]) -> None:
        self._session = session
        self._saver = saver
        self._settings = settings
        self._letters = letters
        self._saved = 0
        self._failures: list[str] = []

    def start(self) -> None:
        """Asks for the folder, and saves in the background."""
        folder = self._saver.choose_folder(tr("Choose a folder for the letters"))
        if not folder:
            return
        for letter in self._letters:
            work = partial(_write_letter, letter, folder, stationery(self._settings))
            done = partial(self._one_saved, folder)
            failed = partial(self._one_failed, folder, letter.exam)
            self._session.analysis_worker.submit(work, done, failed)

    def _one_saved(self, folder: Path, _: object) -> None:
        self._saved += 1
        self._report(folder)

    def _one_failed(self, folder: Path, exam: ExamRecord, cause: str) -> None:
        self._failures.append(tr("Not saved for {name}: {cause}", name=name_of(exam.patient), cause=cause))
        self._report(folder)

    def _report(self, folder: Path) -> None:
        ended = self._saved + len(self._failures)
        if ended < len(self._letters):
            text = tr("Saving the letters: {done} of {count}…", done=ended, count=len(self._letters))
        else:
            saved = tr("Letters saved in {folder}: {count}.", folder=folder, count=self._saved)
            text = " ".join([saved, *self._failures])
        self._session.noticed.emit(Notice(text, topic=_TOPIC, is_news=not self._failures))


def _unsigned_warning(handouts: Handouts) -> str:
    count = sum(not letter.exam.finished for letter in handouts.letters)
    if not count:
        return ""
    return tr("Letters that are not signed: {count}. Finish those exams to get their families’ sheets.", count=count)


def _lay_out(day: Day, handouts: Handouts, chosen: Stationery, figures: _FigureCache) -> list[Pages]:
    from .day_job import lay_out_handouts  # needs scipy, so not at start-up

    return [lay_out_day(day, date.today(), chosen), *lay_out_handouts(handouts, chosen, figures.of)]


def _write_table(day: Day, path: Path) -> None:
    write_whole(path, day_csv(day).encode(errors="replace"))


def _write_letter(letter: Visit, folder: Path, chosen: Stationery) -> None:
    from .document import write_report  # needs scipy, so not at start-up

    write_report(letter.exam, folder / f"{exam_file_stem(letter.exam)}.pdf", chosen, letter.background)
