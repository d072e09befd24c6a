"""Reading the list of the people who are to be screened, from a CSV file or a workbook."""

from .reading import LIST_SUFFIXES, DayList, ListedPerson, ListError, UnclearDate, read_day_list

__all__ = ["LIST_SUFFIXES", "DayList", "ListError", "ListedPerson", "UnclearDate", "read_day_list"]
