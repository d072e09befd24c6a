"""Messages that stay in sight without blocking the window."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtWidgets import QFrame

from pcg_desktop.common.translation import tr

from .widgets import label, link, row, styled


@dataclass(frozen=True)
class Notice:
    """A notice replaces the last one of the same topic. Those without a topic share one place."""

    text: str = ""  # none withdraws the topic
    offer: str = ""
    act: Callable[[], object] | None = None
    topic: str = ""
    is_news: bool = False  # not a warning
    dismissed: Callable[[], object] | None = None
    can_wait: bool = False  # it shows only when no other notice stands
    is_root_cause: bool = False  # later notices with a topic may only be its effects, so they go under it


class Notices(QFrame):
    """Shows one notice at a time, the newest. Those that it covers still stand, and come back after it."""

    def __init__(self) -> None:
        super().__init__()
        self.standing: list[Notice] = []  # the last one shows
        self._words = label()
        self._offer = link("", lambda: self._answer(self.standing[-1].act))
        self._more = link("", self._show_next)
        dismiss = link(tr("Dismiss"), lambda: self._answer(self.standing[-1].dismissed))
        line = row(self._words, self._offer, self._more, dismiss, on=self)
        line.setContentsMargins(14, 6, 14, 6)
        line.setSpacing(16)
        line.setStretch(0, 1)
        self.hide()

    @property
    def text(self) -> str:
        """That of the notice in sight, or empty."""
        if not self.standing:
            return ""
        return self.standing[-1].text

    def post(self, notice: Notice) -> None:
        """Replaces any notice of the same topic. One without text only withdraws it."""
        self.standing = [each for each in self.standing if each.topic != notice.topic]
        if notice.text:
            self.standing.insert(self._place_for(notice), notice)
        self._show_last()

    def _place_for(self, notice: Notice) -> int:
        if notice.can_wait:
            return 0
        for index, other in enumerate(self.standing):
            if other.is_root_cause and notice.topic:
                return index
        return len(self.standing)

    def _answer(self, act: Callable[[], object] | None) -> None:
        self.post(Notice(topic=self.standing[-1].topic))
        if act:
            act()

    def _show_next(self) -> None:
        self.standing.insert(0, self.standing.pop())
        self.standing.sort(key=lambda each: not each.can_wait)
        self._show_last()

    def _show_last(self) -> None:
        self.setVisible(bool(self.standing))
        if not self.standing:
            return
        *covered, notice = self.standing
        others = sum(not each.can_wait for each in covered)
        if all(each.is_news for each in self.standing):
            styled(self, "news")
        else:
            styled(self, "warning")  # also for one that news has covered
        self._words.setText(notice.text)
        self._offer.setText(notice.offer)
        self._offer.setVisible(bool(notice.offer))
        self._more.setText(tr("{count} more", count=others))
        self._more.setVisible(others > 0)
