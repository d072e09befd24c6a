"""A screening day's end: its page, its table and its letters."""

from collections.abc import Callable, Sequence
from datetime import date
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QWidget

from pcg_desktop.common.durable import write_whole
from pcg_desktop.common.translation import tr
from pcg_desktop.exports.day_table import UNFINISHED, Standing, day_csv
from pcg_desktop.records.entities import ExamRecord, local
from pcg_desktop.records.file_names import safe_file_name
from pcg_desktop.ui.common.dialogs import push
from pcg_desktop.ui.common.notices import Notice
from pcg_desktop.ui.common.saving import Saver
from pcg_desktop.ui.common.session import Session

from .day_page import lay_out_day
from .pages import Pages
from .pages_preview import PagesPreview
from .stationery import Stationery, ask_once, stationery

_TOPIC = "letters"


class DayPreview(PagesPreview):
    def __init__(
        self, session: Session, saver: Saver, settings: QSettings, parent: QWidget, people: list[Standing], day: date
    ) -> None:
        def letters() -> None:
            self.accept()
            _save_letters(session, saver, settings, parent, people)

        super().__init__(session, saver, settings, parent, tr("The day’s end"))
        self._day, self._people = day, people
        count = sum(each.has_a_letter for each in people)
        self.letters = push(tr("Save the &letters ({count})…", count=count), letters)
        self.letters.setEnabled(bool(count))
        self.arrange(buttons=[self.letters, push(tr("Save the &table…"), self._save_table)])

    def file_name(self) -> str:
        return tr("Screening {day}", day=self._day)

    def layout_work(self, chosen: Stationery) -> Callable[[], Pages]:
        return partial(lay_out_day, self._people, self._day, chosen)

    def _save_table(self) -> None:
        def write(path: Path) -> None:
            write_whole(path, day_csv(people, day).encode(errors="replace"))

        people, day = self._people, self._day
        self._saver.save_as(tr("Save the table"), self.file_name(), ".csv", write, self)


def _save_letters(
    session: Session, saver: Saver, settings: QSettings, parent: QWidget, people: Sequence[Standing]
) -> None:
    """A PDF for everyone who needs something, in one folder. One that fails is named, and stops no other."""
    exams = [each.exam for each in people if each.exam and each.has_a_letter]
    unfinished = sum(each.status == UNFINISHED for each in people)
    waiting = tr("Unfinished exams get no letter yet: {count}.", count=unfinished) if unfinished else ""
    failures: list[str] = []  # for each letter so far; empty if it was saved

    def ended(folder: Path, failure: str) -> None:
        failures.append(failure)
        text = tr("Saving the letters: {done} of {count}…", done=len(failures), count=len(exams))
        if len(failures) == len(exams):
            saved = tr("Letters saved in {folder}: {count}.", folder=folder, count=failures.count(""))
            text = " ".join(filter(None, (saved, waiting, *failures)))
        session.noticed.emit(Notice(text, topic=_TOPIC, is_news=not any(failures)))

    def failed(folder: Path, exam: ExamRecord, cause: str) -> None:
        ended(folder, tr("Not saved for {name}: {cause}", name=exam.patient and exam.patient.name, cause=cause))

    def save() -> None:
        if folder := saver.choose_folder(tr("Choose a folder for the letters")):
            for exam in exams:
                work = partial(_write_letter, exam, folder, stationery(settings))
                session.analysis_worker.submit(work, lambda _: ended(folder, ""), partial(failed, folder, exam))

    ask_once(settings, parent, save)


def _write_letter(exam: ExamRecord, folder: Path, chosen: Stationery) -> None:
    """The exam's id tells namesakes apart, and lets a second run replace that exam's own letter only."""
    from .document import write_report  # needs scipy, so not at start-up

    name = safe_file_name(exam.patient.name[:32] if exam.patient else "")
    write_report(exam, folder / f"{name} {local(exam.started).date()} {safe_file_name(exam.id[:6])}.pdf", *chosen)
