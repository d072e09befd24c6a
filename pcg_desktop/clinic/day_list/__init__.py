"""Reading the list of the people who are to be screened, from a CSV file or a workbook."""

from .birth_dates import Order
from .files import LIST_SUFFIXES, ListError
from .headings import JOINED_FIELDS, Field
from .people import ListedPerson, UnclearDate
from .reading import Column, ColumnKey, DayList, Layout, NobodyError, read_day_list

__all__ = [
    "JOINED_FIELDS",
    "LIST_SUFFIXES",
    "Column",
    "ColumnKey",
    "DayList",
    "Field",
    "Layout",
    "ListError",
    "ListedPerson",
    "NobodyError",
    "Order",
    "UnclearDate",
    "read_day_list",
]
