"""The part of a list's preview that shows which column was read as what, and lets the user change that."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtWidgets import QComboBox, QFrame, QScrollArea, QWidget

from pcg_desktop.clinic.day_list import JOINED_FIELDS, Column, Field, Layout
from pcg_desktop.common.translation import tr
from pcg_desktop.ui.common.widgets import choice, column, one_line, row, styled

_CARD_DIGITS = 17  # its width
_CARD_MARGIN = 6


def field_names() -> dict[Field, str]:
    """What each meaning of a column is called, in the order in which they are offered."""
    return {
        Field.UNUSED: tr("Not used"),
        Field.NAME: tr("Name"),
        Field.GIVEN: tr("Given name"),
        Field.FAMILY: tr("Family name"),
        Field.BORN: tr("Date of birth"),
        Field.BIRTH_DAY: tr("Day of birth"),
        Field.BIRTH_MONTH: tr("Month of birth"),
        Field.BIRTH_YEAR: tr("Year of birth"),
        Field.AGE: tr("Age"),
        Field.AGE_MONTHS: tr("Age in months"),
        Field.NUMBER: tr("Record number"),
        Field.SEX: tr("Sex"),
        Field.GROUP: tr("Group"),
        Field.CONTACT: tr("Contact"),
    }


def ignore_the_wheel(box: QComboBox) -> None:
    """Scrolling past a choice must not change it."""
    box.installEventFilter(_WheelFilter(box))


class _WheelFilter(QObject):
    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        is_wheel = event.type() == QEvent.Type.Wheel
        if is_wheel:
            event.ignore()  # so that the table scrolls instead
        return is_wheel


class ColumnChooser(QWidget):
    """A card for each column, with its heading, an example and what it is read as."""

    chosen = Signal(object)  # the fields that the user has changed, by ColumnKey

    def __init__(self) -> None:
        super().__init__()
        self.boxes: list[QComboBox] = []
        self._layouts: Sequence[Layout] = ()
        self.sheet = choice(tr("Whose columns are shown"), [])
        self.sheet.activated.connect(lambda: self._show_cards())
        self._cards = QScrollArea(widgetResizable=True)
        self._cards.setFrameShape(QFrame.Shape.NoFrame)
        self._cards.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._cards.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        column(row(self.sheet, None), self._cards, on=self)
        self.hide()

    def show_layouts(self, layouts: Sequence[Layout]) -> None:
        shown = max(self.sheet.currentIndex(), 0)
        self._layouts = layouts
        self.sheet.clear()
        for number, layout in enumerate(layouts, 1):
            name = ", ".join(filter(None, layout.sheets)) or tr("table {number}", number=number)
            self.sheet.addItem(tr("The columns of {name}", name=name))
        self.sheet.setCurrentIndex(min(shown, len(layouts) - 1))
        self.sheet.setVisible(len(layouts) > 1)
        self.setVisible(bool(layouts))
        if layouts:
            self._show_cards()

    def _show_cards(self) -> None:
        layout = self._layouts[self.sheet.currentIndex()]
        scroll_bar = self._cards.horizontalScrollBar()
        scrolled = scroll_bar.value()
        self.boxes = []
        strip = QWidget()
        row(*(self._card(each, layout) for each in layout.columns), None, on=strip)
        self._cards.setWidget(strip)
        strip.show()
        self._cards.setFixedHeight(strip.sizeHint().height() + scroll_bar.sizeHint().height())
        scroll_bar.setValue(scrolled)

    def _card(self, shown: Column, layout: Layout) -> QFrame:
        heading = one_line(bold=shown.field != Field.UNUSED)
        heading.setText(shown.heading)
        example = styled(one_line(), "muted")
        example.setText(shown.example)
        options = [(name, field.value) for field, name in field_names().items()]
        box = choice(tr("What “{heading}” is read as", heading=shown.heading), options, shown.field.value)
        ignore_the_wheel(box)
        box.setMaxVisibleItems(len(options))
        box.activated.connect(partial(self._choose, shown, layout, box))
        self.boxes.append(box)
        card = styled(QFrame(), "inset")
        lines = column(heading, example, box, on=card)
        lines.setContentsMargins(_CARD_MARGIN, _CARD_MARGIN, _CARD_MARGIN, _CARD_MARGIN)
        lines.setSpacing(2)
        card.setFixedWidth(_CARD_DIGITS * self.fontMetrics().horizontalAdvance("0") + 2 * _CARD_MARGIN)
        return card

    def _choose(self, changed: Column, layout: Layout, box: QComboBox, _index: int) -> None:
        """A field that a person has once moves to the chosen column, unless that is its like in a list alongside."""
        field = Field(box.currentData())
        choices = {changed.key: field}
        holders = [each for each in layout.columns if each.field == field and each is not changed]
        if field not in JOINED_FIELDS and len(holders) == 1 and holders[0].heading != changed.heading:
            choices[holders[0].key] = Field.UNUSED
        self.chosen.emit(choices)
