"""However a list is laid out, it gives the same people as the clean file, or a message that names the cause."""

import csv
import io
from datetime import date
from zipfile import ZipFile

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.utils.datetime import MAC_EPOCH
from python_calamine import CalamineWorkbook

from pcg_desktop.clinic.day_list import Field, ListError, Order, read_day_list
from pcg_desktop.clinic.day_list.number_formats import DAY_ZERO, shown_number
from pcg_desktop.clinic.day_list.xlsx import xlsx_grids

TODAY = date(2026, 6, 1)
ANA = ("Ana Lima", "2015-04-03")
BO = ("Bo Berg", "2016-11-02")


def fill(sheet, text):
    for line in text.splitlines():
        sheet.append([int(cell) if cell.isdigit() else cell or None for cell in line.split(",")])


def book_of(text="", **sheets):
    book = openpyxl.Workbook()
    fill(book.active, text)
    for title, lines in sheets.items():
        fill(book.create_sheet(title), lines)
    return book


@pytest.fixture
def read_book(tmp_path):
    def read(book, **answers):
        book.save(tmp_path / "list.xlsx")
        return read_day_list(tmp_path / "list.xlsx", today=TODAY, **answers)

    return read


@pytest.fixture(params=["text", "workbook"])
def read(request, tmp_path, read_book):
    def read_text(text, **answers):
        if request.param == "workbook":
            return read_book(book_of(text), **answers)
        (tmp_path / "list.csv").write_text(text, "utf-8")
        return read_day_list(tmp_path / "list.csv", today=TODAY, **answers)

    return read_text


def details(found, *more):
    return [(each.name, each.born, *(getattr(each, name) for name in more)) for each in found.people]


@pytest.mark.parametrize(
    "text",
    [
        "Name,Day,Month,Year\nAna Lima,3,4,2015\nBo Berg,2,11,2016",
        "Name,Birth month,Birth day,Birth year\nAna Lima,April,3,15\nBo Berg,Nov,2,16",
        "Name,DOB (YYYY),DOB (MM),DOB (DD)\nAna Lima,2015,4,3\nBo Berg,2016,11,2",
        "Nombre,Día,Mes,Año\nAna Lima,3,4,2015\nBo Berg,2,11,2016",
        "Name,Date of birth,,\n,D,M,Y\nAna Lima,3,4,2015\nBo Berg,2,11,2016",
        ",Date of birth,,\nName,DD,MM,YYYY\nAna Lima,3,4,2015\nBo Berg,2,11,2016",
        "Name,DOB,Day,Month,Year\nAna Lima,2015-04-03,1,6,2026\nBo Berg,2016-11-02,1,6,2026",
        "Name,DOB (mm/dd/yy)\nAna Lima,04/03/15\nBo Berg,11/02/16",
        "Name,Date of birth DD-MM-YYYY\nAna Lima,03-04-2015\nBo Berg,02-11-2016",
        "Name,DOB yy-mm-dd\nAna Lima,15-04-03\nBo Berg,16-11-02",
        "Name,DOB (ddmmyy)\nAna Lima,030415\nBo Berg,021116",
        "Nom,Naissance (jj/mm/aa)\nAna Lima,03/04/15\nBo Berg,02/11/16",
        "Name,Geburtstag (JJ.MM.TT)\nAna Lima,15.04.03\nBo Berg,16.11.02",
        "Name,,DOB\nFirst,Last,\nAna,Lima,2015-04-03\nBo,Berg,2016-11-02",
        "Name:,Mr Ito,School:,Hill\nName,DOB\nAna Lima,2015-04-03\nBo Berg,2016-11-02",
        "Name,DOB\nAna Lima,2015-04-03\n\nDOB,Sex,Name\n2016-11-02,M,Bo Berg",
    ],
    ids=range(16),
)
def test_dates_and_headings_in_any_layout(read, text):
    found = read(text)
    assert (details(found), found.problems, found.unclear_date) == ([ANA, BO], (), None)


@pytest.mark.parametrize(
    ("heading", "dates", "order", "first"),
    [
        ("DOB (mm/dd/yy)", ["03/04/15", "25/04/15"], Order.DAY_FIRST, "2015-04-03"),
        ("DOB", ["15-04-03", "15-11-22", "16-01-14"], Order.YEAR_FIRST, "2015-04-03"),
    ],
    ids=["the dates contradict the heading", "the year may come first"],
)
def test_an_order_in_doubt_is_asked_about(read, heading, dates, order, first):
    text = "\n".join([f"Name,{heading}", *(f"Ana,{each}" for each in dates)])
    assert read(text).unclear_date.readings[order] == date.fromisoformat(first)
    assert read(text, order=order).people[0].born == first


@pytest.mark.parametrize("zero", ["0", "00/00/0000", "1899-12-30", "00:00:00", "01/01/1900"])
def test_a_birth_date_of_zero_is_no_newborn(read, zero):
    found = read(f"Name,DOB,Age\nAna,{zero},\nBo,{zero},9")
    assert [(each.born, each.age_years) for each in found.people] == [("", None), ("", 9)]
    assert "is no date of birth" in found.problems[0]


def test_a_day_of_the_month_is_no_age_and_months_add_to_years(read):
    assert read("Name,DOB,,\nAna,3,4,2015").problems == ("Row 2 (Ana) is left out: “3” is not a date.",)
    ages = read("Name,Age,\n,Years,Months\nAna,0,6\nBo,2,3\nCy,1,18").people
    assert [each.age_years for each in ages] == [0.5, 2.25, 1.5]


@pytest.mark.parametrize(
    ("headings", "line"),
    [
        ("Name (parent),DOB (parent),Name,DOB", "Eva Lima,1985-02-20,Ana Lima,2015-04-03"),
        ("Name,DOB,Pupil's name,Pupil's DOB", "Eva Lima,1985-02-20,Ana Lima,2015-04-03"),
        ("Mother's name,DOB,Name,DOB", "Eva Lima,1985-02-20,Ana Lima,2015-04-03"),
        ("Name,DOB,Name,DOB", "Eva Lima,1985-02-20,Ana Lima,2015-04-03"),
        ("Name,DOB,Name,DOB", "Ana Lima,2015-04-03,Eva Lima,1985-02-20"),
        ("Name,Father's name,DOB", "Ana Lima,Rui Lima,2015-04-03"),
        ("Parent,Child,DOB", "Eva Lima,Ana Lima,2015-04-03"),
        ("Parent,,Child,\nName,DOB,Name,DOB", "Eva Lima,1985-02-20,Ana Lima,2015-04-03"),
        (",,,Guardian,\nFirst name,Surname,DOB,First name,Surname", "Ana,Lima,2015-04-03,Eva,Lima"),
        ("First name,Surname,DOB,First name,Surname,Phone", "Ana,Lima,2015-04-03,Eva,Lima,555"),
    ],
    ids=range(10),
)
def test_the_parent_is_not_taken_for_the_child(read, headings, line):
    assert details(read(f"{headings}\n{line}")) == [ANA]


@pytest.mark.parametrize(
    "text",
    [
        "Name,DOB,Mother,DOB\nAna,,Eva,1985-02-20",
        "Mother,DOB,Name\nEva,1985-02-20,Ana",
        "Name,Age,Mother's name,Date of birth\nAna,,Eva,1985-02-20",
    ],
)
def test_a_parents_birth_date_does_not_stand_in_for_a_missing_one(read, text):
    found = read(text)
    assert details(found) == [("Ana", "")] and "it may be someone else’s" in found.problems[0]


@pytest.mark.parametrize(
    "text",
    [
        "Class 3A,,,Class 4B,\nName,DOB,,Name,DOB\nAna Lima,2015-04-03,,Bo Berg,2016-11-02",
        "3A,,,4B,,\nNo.,Name,DOB,No.,Name,DOB\n1,Ana Lima,2015-04-03,1,Bo Berg,2016-11-02\n2,,,2,,",
        "Class,First name,Surname,DOB,Class,First name,Surname,DOB\n3A,Ana,Lima,2015-04-03,4B,Bo,Berg,2016-11-02",
        "Name,DOB\nClass 3A,\nAna Lima,2015-04-03\n4B,\nBo Berg,2016-11-02",
        "Class: 3A\nName,DOB\nAna Lima,2015-04-03\nClass: 4B\nName,DOB\nBo Berg,2016-11-02",
    ],
    ids=range(5),
)
def test_two_classes_on_one_sheet(read, text):
    found = read(text)
    assert (details(found, "group"), found.left_out) == ([(*ANA, "3A"), (*BO, "4B")], 0)


def test_girls_and_boys_between_the_names_give_the_sex(read):
    found = read("Name,Age\n3A,\nGirls,\nNina,9\nBOYS (1):,\nBo,9\n4B,\nCy,10\n5C girls,\nDi,11")
    assert [(each.name, each.sex, each.group) for each in found.people] == [
        ("Nina", "female", "3A"),
        ("Bo", "male", "3A"),
        ("Cy", "", "4B"),
        ("Di", "female", "5C"),
    ]
    assert not found.problems


def test_a_bare_name_among_full_rows_is_remarked_on(read):
    (problem,) = read("Name,Age\nLatecomers,\n" + "Ana,9\n" * 5).problems
    assert problem.startswith("Row 2 (Latecomers): it has only a name")


def test_a_sheet_without_headings_is_named_and_its_columns_can_be_chosen(read_book):
    book = book_of(Oak="Name,DOB\nAna Lima,2015-04-03", Elm="Bo Berg,2016-11-02", Ash="Pupil,Age\nCy,9")
    found = read_book(book)
    assert found.problems == ("The sheet “Elm” is not read from row 1 on, since no column is headed “Name”.",)
    name, born = found.layouts[1].columns
    found = read_book(book, columns={name.key: Field.NAME, born.key: Field.BORN})
    assert (details(found, "group"), found.problems) == ([(*ANA, "Oak"), (*BO, "Elm"), ("Cy", "", "Ash")], ())


def test_one_choice_holds_for_every_sheet_with_those_headings(read_book):
    book = book_of(Oak="Name,Ref\nAna,7", Elm="Name,Ref\nBo,8")
    (layout,) = read_book(book).layouts
    found = read_book(book, columns={layout.columns[1].key: Field.NUMBER})
    assert [each.identifier for each in found.people] == ["7", "8"]


def test_hidden_rows_are_named_and_can_be_read(read_book):
    book = book_of("Name,DOB\nAna Lima,2015-04-03\nBo Berg,2016-11-02")
    book.active.row_dimensions[2].hidden = True
    found = read_book(book)
    assert (details(found), found.problems) == ([BO], ("Hidden rows are left out: Ana Lima.",))
    assert details(read_book(book, with_hidden=True)) == [ANA, BO]


def test_a_name_that_is_merged_over_two_rows_is_one_person(read_book):
    book = book_of("Name,DOB,Phone\nAna Lima,2015-04-03,51\n,,52\nBo Berg,2016-11-02,\n,2014-01-20,")
    book.active.merge_cells("A2:A3")
    book.active.merge_cells("A4:A5")
    found = read_book(book)
    assert details(found, "contact") == [(*ANA, "51, 52"), (*BO, "")]
    assert found.problems[0].startswith("Row 5 (Bo Berg) is left out: its name’s cell is merged")


def test_siblings_share_a_merged_family_name_under_a_merged_heading(read_book):
    book = book_of("Name,,Age\nAna,Lima,9\nRui,,7")
    book.active.merge_cells("A1:B1")
    book.active.merge_cells("B2:B3")
    assert [each.name for each in read_book(book).people] == ["Ana Lima", "Rui Lima"]


def test_a_record_number_with_an_exponent_is_kept_only_if_no_digit_is_lost(read):
    found = read("Name,MRN\nAna,1.017E+03\nBo,1.018000e+03\nCy,9.43477E+09")
    assert [each.identifier for each in found.people] == ["1017", "1018", ""]
    assert len(found.problems) == 1 and "rounded the record number to 9.43477E+09" in found.problems[0]


def test_a_leading_zero_that_is_only_in_the_format_is_kept(read_book):
    book = book_of("Name,MRN,Phone\nAna,42,7700900123")
    book.active["B2"].number_format = "00000"
    book.active["C2"].number_format = r"00000\ 000000"
    assert details(read_book(book), "identifier", "contact") == [("Ana", "", "00042", "07700 900123")]


@pytest.mark.parametrize(
    ("value", "code", "shown"),
    [
        (612345678, '0#" "##" "##" "##" "##', "06 12 34 56 78"),
        (5551234567, r"[<=9999999]###\-####;\(###\)\ ###\-####", "(555) 123-4567"),
        (77001, '"0"General', "077001"),
        (123456, "000", "123456"),
        (1234, "#,##0.00", "1234"),
        (7.5, "00", "7.5"),
        (42097.5, "[$-809]dd\\ mmmm\\ yyyy;@", "2015-04-03"),
        (0, "dd/mm/yyyy", "0"),
    ],
)
def test_a_number_is_read_as_its_cell_shows_it(value, code, shown):
    assert shown_number(float(value), code, DAY_ZERO) == shown


def test_a_cell_in_the_sheets_far_corner_and_empty_rows_change_nothing(read_book):
    book = book_of("Name,DOB\nAna Lima,2015-04-03")
    for number in range(3, 50):
        book.active.cell(number, 1).number_format = "000"
    book.active["A50"] = "Bo Berg"
    book.active["B50"] = date(2016, 11, 2)
    book.active["XFD1048576"] = "x"
    found = read_book(book)
    assert (details(found), found.problems) == ([ANA, BO], ())


def test_an_open_document_is_read_with_a_word_on_what_it_hides(tmp_path):
    spaces = " ".join(
        f'xmlns:{each}="urn:oasis:names:tc:opendocument:xmlns:{each}:1.0"' for each in ("office", "table", "text")
    )
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    rows = "".join(
        f"<table:table-row>{''.join(map(cell.format, row))}</table:table-row>" for row in (("Name", "DOB"), ANA)
    )
    with ZipFile(tmp_path / "list.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        table = f'<table:table table:name="A">{rows}</table:table>'
        body = f"<office:body><office:spreadsheet>{table}</office:spreadsheet></office:body>"
        archive.writestr("content.xml", f"<office:document-content {spaces}>{body}</office:document-content>")
    found = read_day_list(tmp_path / "list.ods")
    assert details(found) == [ANA] and "save it as .xlsx" in found.problems[0]


VALUES = st.integers(-99, 10**12) | st.dates(date(1905, 1, 1), TODAY) | st.text("abé<&山", min_size=1, max_size=5)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.dictionaries(st.tuples(st.integers(1, 40), st.integers(0, 30)), VALUES, max_size=12), st.booleans())
def test_a_workbooks_cells_are_read_as_calamine_reads_them(cells, is_from_a_mac):
    book = openpyxl.Workbook()
    if is_from_a_mac:
        book.epoch = MAC_EPOCH
    for (number, position), value in cells.items():
        book.active.cell(number, position + 1, value)
    file = io.BytesIO()
    book.save(file)
    (grid,) = xlsx_grids(ZipFile(file))
    file.seek(0)
    theirs = CalamineWorkbook.from_filelike(file).get_sheet_by_index(0, load_merged_cells=False)
    expected = theirs.to_python(skip_empty_area=False)
    assert {(row.number, at): cell for row in grid.rows for at, cell in row.cells.items()} == {
        (number, at): str(expected[number - 1][at]).removesuffix(".0") for number, at in cells
    }


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.integers(0, 10_000), st.sampled_from([b"", b"<", b'"', b"9" * 30, b"-", b"e999", b"\xff"]), st.integers(0, 9))
def test_a_damaged_workbook_is_read_or_named(tmp_path_factory, place, inserted, part):
    whole = io.BytesIO()
    book_of("Name,Age\nAna,9").save(whole)
    path = tmp_path_factory.getbasetemp() / "damaged.xlsx"
    with ZipFile(whole) as source, ZipFile(path, "w") as damaged:
        victim = [name for name in source.namelist() if name.startswith("xl/") and "theme" not in name][part % 4]
        for name in source.namelist():
            content = source.read(name)
            at = place % len(content)
            damaged.writestr(name, content[:at] + inserted + content[at + 1 :] if name == victim else content)
    try:
        assert len(read_day_list(path).people) <= 1
    except ListError as error:
        assert "damaged.xlsx" in str(error)


NAMES = st.from_regex(r"[A-ZÉ][a-zñ]{2,6}(,? [A-Z][a-z']{2,6})", fullmatch=True)
CHILDREN = st.lists(st.tuples(NAMES, st.dates(date(2008, 1, 1), date(2024, 1, 1))), min_size=1, max_size=5)
DATE_FORMS = {"DOB": "%Y-%m-%d", "Born (mm/dd/yy)": "%m/%d/%y", "DOB yy.mm.dd": "%y.%m.%d", "Birthday": "%d %b %Y"}


@settings(max_examples=100, derandomize=True, deadline=None)
@given(
    CHILDREN, st.sampled_from(list(DATE_FORMS)), st.permutations(range(5)), st.sampled_from(",;\t"), st.integers(0, 3)
)
def test_what_is_written_in_any_order_of_columns_is_read_back(tmp_path_factory, children, born, order, delimiter, gap):
    rows = [["Name", born, "Mother's DOB", "Class", "Remarks"]]
    for name, day in children:
        written = day.strftime(DATE_FORMS[born])
        rows.append([name, written, "1985-02-20", "3A", 'a "b", c;\nd'])
    path = tmp_path_factory.getbasetemp() / "written.csv"
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, delimiter=delimiter)
        for row in rows:
            writer.writerows([[]] * gap)
            writer.writerow([row[at] for at in order])
    found = read_day_list(path, today=TODAY)
    assert details(found, "group") == [(name, day.isoformat(), "3A") for name, day in children]
    assert (found.problems, found.unclear_date) == ((), None)
