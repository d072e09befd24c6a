"""The first guess at which column of a table holds what. The user can change it in the preview."""

from datetime import date
from itertools import pairwise
from statistics import median

from pcg_desktop.common.translation import tr
from pcg_desktop.common.words import plain

from .birth_dates import rough_age
from .grid import column_letters
from .headings import DATE_PARTS, JOINED_FIELDS, NAME_PARTS, Field
from .sheets import Table, value_at

Fields = dict[int, Field]  # by position, from the left, without the unused
_OF_BIRTH = (Field.BORN, *DATE_PARTS, Field.AGE, Field.AGE_MONTHS)
_ADULT_YEARS = 18
_GENERATION_YEARS = 14
_SAMPLED_ROWS = 50


def guess_fields(table: Table, today: date) -> tuple[Fields, dict[int, str]]:
    """The fields, and a sentence for each column that was passed over on a guess."""
    guess = _Guess(table, today)
    return dict(sorted(guess.fields.items())), guess.doubts


def side_by_side(fields: Fields, table: Table) -> list[Fields]:
    """The columns of each list, where the names' column comes again. A group's column at the left is shared."""
    positions = list(fields)
    kinds = list(fields.values())
    anchors = [positions.index(each) for each in _repeated_names(fields, table)]
    if len(anchors) < 2:
        return [fields]
    lead = 0  # how many columns of each list stand before its names
    most = min(anchors[0], *(later - earlier - 1 for earlier, later in pairwise(anchors)))
    while lead < most and len({kinds[anchor - lead - 1] for anchor in anchors}) == 1:
        lead += 1
    starts = [anchor - lead for anchor in anchors]
    shared = {each: Field.GROUP for each in positions[: starts[0]] if fields[each] == Field.GROUP}
    lists = []
    for start, end in pairwise([0, *starts[1:], len(positions)]):
        lists.append(shared | {each: fields[each] for each in positions[start:end]})
    return lists


def without_unused(fields: Fields) -> Fields:
    """The columns that are read, from the left."""
    return {position: field for position, field in sorted(fields.items()) if field != Field.UNUSED}


def column_name(table: Table, position: int) -> str:
    """Such as "C (“Name”)"."""
    if position in table.headings:
        return f"{column_letters(position)} (“{table.headings[position]}”)"
    return column_letters(position)


def _repeated_names(fields: Fields, table: Table) -> list[int]:
    """A first and a middle name are both given names, so parts of names repeat only under one heading."""
    whole = _columns_of(fields, Field.NAME)
    parts = _columns_of(fields, Field.GIVEN, Field.FAMILY)
    if len(whole) > 1 or not parts or parts[0] not in table.headings:
        return whole
    first = table.headings[parts[0]].text
    return [each for each in parts if each in table.headings and table.headings[each].text == first]


def _columns_of(fields: Fields, *wanted: Field) -> list[int]:
    return sorted(position for position, field in fields.items() if field in wanted)


class _Guess:
    def __init__(self, table: Table, today: date) -> None:
        self._table = table
        self._today = today
        self.doubts: dict[int, str] = {}
        self.fields: Fields = {}
        for columns in self._lists(self._by_headings()):
            self._settle_date_parts(columns)
            self._keep_one_name(columns)
            self._drop_the_carers(columns)
            self._keep_one_of_each(columns)
            self._drop_parts_of_a_full_name(columns)
            self.fields |= columns

    def _by_headings(self) -> Fields:
        table = self._table
        fields = without_unused({position: each.field for position, each in table.headings.items()})
        if not _columns_of(fields, *NAME_PARTS):
            for position, heading in table.headings.items():
                if heading.is_only_the_patient and any(map(str.isalpha, "".join(table.values(position)))):
                    fields[position] = Field.NAME
        for position in _columns_of(fields, Field.NAME):
            is_merged = table.heading_row and position in table.heading_row.merged_until
            if is_merged and position + 1 not in table.headings and table.values(position + 1):
                fields[position + 1] = Field.FAMILY  # one heading above both parts of the name
        return dict(sorted(fields.items()))

    def _lists(self, fields: Fields) -> list[Fields]:
        """Lists that stand side by side have the same columns, and are not a child's and a parent's."""
        lists = side_by_side(fields, self._table)
        if len(lists) == 1:
            return lists
        kinds = {frozenset(each.values()) for each in lists}
        if len(kinds) > 1:
            return [self._without_second_names(fields, lists)]
        names = {self._table.headings[each].text for each in _columns_of(fields, Field.NAME)}
        if kinds == {frozenset([Field.NAME])} and len(names) > 1:
            return [fields]  # such as "Full name" beside "Name"
        ages = [self._typical_age(each) for each in lists]
        youngest = min(filter(None, ages), default=_ADULT_YEARS)
        kept = []
        for columns, age in zip(lists, ages, strict=True):
            if youngest < _ADULT_YEARS and age >= max(_ADULT_YEARS, youngest + _GENERATION_YEARS):
                self._doubt(_columns_of(columns, *NAME_PARTS)[0], tr("it seems to hold the parents."))
            else:
                kept.append(columns)
        return kept

    def _without_second_names(self, fields: Fields, lists: list[Fields]) -> Fields:
        """Where given and family names come twice, they would otherwise be joined into one long name."""
        if len(_columns_of(fields, Field.NAME)) > 1:
            return fields
        for columns in lists[1:]:
            for position in _columns_of(columns, *NAME_PARTS):
                self._doubt(position, tr("it may be someone else’s."))
                del fields[position]
        return fields

    def _typical_age(self, columns: Fields) -> float:
        """In years, or 0 if it is unknown."""
        ages = []
        for position in _columns_of(columns, Field.BORN, Field.BIRTH_YEAR, Field.AGE):
            ages += [rough_age(value_at(row, position), self._today) for row in self._table.rows[:_SAMPLED_ROWS]]
        known = [each for each in ages if each is not None]
        if not known:
            return 0
        return median(known)

    def _settle_date_parts(self, columns: Fields) -> None:
        """A "Year" alone is a class, and a "Birthday" alone is a whole date."""
        parts = _columns_of(columns, *DATE_PARTS)
        headings = self._table.headings
        is_whole = set(DATE_PARTS) <= set(columns.values())
        are_of_birth = any(headings[each].mentions_birth for each in parts)
        if is_whole and (are_of_birth or Field.BORN not in columns.values()):
            return
        for position in parts:
            if headings[position].mentions_birth and columns[position] != Field.BIRTH_MONTH:
                columns[position] = Field.BORN
            else:
                del columns[position]

    def _keep_one_name(self, columns: Fields) -> None:
        """One that says that it is the patient's, or else one with nothing in brackets, or else the first."""
        headings = self._table.headings
        names = _columns_of(columns, Field.NAME)
        names.sort(key=lambda each: (not headings[each].is_the_patients, "(" in headings[each].text))
        for position in names[1:]:
            self._doubt(position, tr("it may be someone else’s."))
            del columns[position]

    def _drop_the_carers(self, columns: Fields) -> None:
        """A date of birth that follows a parent's name is theirs, unless it is the only one after the child's name."""
        names = _columns_of(columns, *NAME_PARTS)
        if not names:
            return
        others = [each for each, heading in self._table.headings.items() if heading.names_a_carer]
        others += self.doubts
        for kind in (_OF_BIRTH, (Field.SEX,), (Field.NUMBER,)):
            found = _columns_of(columns, *kind)
            theirs = [each for each in found if self._follows(each, others, names)]
            for position in theirs:
                if len(theirs) < len(found) or position < names[0]:
                    self._doubt(position, tr("it may be someone else’s."))
                    del columns[position]

    def _follows(self, position: int, others: list[int], names: list[int]) -> bool:
        """Whether the nearest name to the left is someone else's."""
        if self._table.headings[position].is_the_patients:
            return False
        return max((each for each in (*others, *names) if each < position), default=None) in others

    def _keep_one_of_each(self, columns: Fields) -> None:
        headings = self._table.headings
        for field in set(columns.values()) - {*JOINED_FIELDS, Field.NAME}:
            found = _columns_of(columns, field)
            found.sort(key=lambda each: not headings[each].is_the_patients)
            usable = [each for each in found if not self._counts_rows(each)]
            if len({headings[each] for each in usable}) > 1:
                usable.sort(key=lambda each: not self._table.values(each))
            for position in set(found) - set(usable[:1]):
                del columns[position]
                if position in usable and field in _OF_BIRTH:
                    self._doubt(position, tr("it may be someone else’s."))

    def _counts_rows(self, position: int) -> bool:
        """An "ID" that counts 1, 2, 3 is no record number, since the next list's would name other people."""
        if plain(self._table.headings[position].text) != "id":
            return False
        values = self._table.values(position)
        return values == [str(each + 1) for each in range(len(values))]

    def _drop_parts_of_a_full_name(self, columns: Fields) -> None:
        for whole in _columns_of(columns, Field.NAME):
            named = [row for row in self._table.rows if value_at(row, whole)]
            for position in _columns_of(columns, Field.GIVEN, Field.FAMILY):
                if named and all(value_at(row, position) in value_at(row, whole) for row in named):
                    del columns[position]

    def _doubt(self, position: int, cause: str) -> None:
        column = column_name(self._table, position)
        self.doubts[position] = tr("Column {column} is not used: {cause}", column=column, cause=cause)
