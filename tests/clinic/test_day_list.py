"""The list of a screening day, as people save it."""

import locale
from dataclasses import astuple
from datetime import date

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pcg_desktop.clinic.day_list import Field, ListError, NobodyError, Order, read_day_list

TODAY = date(2026, 6, 1)


@pytest.fixture
def read(tmp_path):
    def from_text(text, saved_as="utf-8", **answers):
        (tmp_path / "list.csv").write_bytes(text.encode(saved_as) if isinstance(text, str) else text)
        return read_day_list(tmp_path / "list.csv", today=TODAY, **answers)

    return from_text


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


@pytest.mark.parametrize(
    ("text", "saved_as"),
    [
        ("Name,Date of birth,Record number,Sex,Group,Contact\nJosé Lima,2015-04-23,007,M,3B,555 01", "utf-8-sig"),
        (
            "School list\n\nTel.;Class;No.;MRN;Gender;D.O.B.;Pupil's name\n555 01;3B;1;'007;boy;23.4.15;José Lima",
            "cp1252",
        ),
        (
            "Surname\tfirstName\tDOB (mm/dd)\tPatient ID\tM/F\tForm\tParent phone\r"
            'Lima\tJosé\t4/23/2015\t="007"\tm\t3B\t555 01',
            "utf-16",
        ),
        (
            "Apellidos;Nombre;Fecha de nacimiento;Nº historia;Sexo;Curso;Teléfono\n"
            "Lima;José;23 de abril de 2015;007;H;3B;555 01",
            "cp1252",
        ),
        (
            "Nome do aluno,Data de nascimento,Prontuário,Sexo,Turma,Contato\nJosé Lima,42117,007,Masculino,3B,555 01",
            "utf-8",
        ),
        (
            "sep=;\nNom;Prénom;Né(e) le;N° dossier;Sexe;Classe;Téléphone\nLima;José;23 avr. 2015;007;H;3B;555 01",
            "utf-8",
        ),
        (
            "Name|Vorname|Geburtsdatum|Patientennummer|Geschlecht|Klasse|Telefon\nLima|José|20150423|007|m|3B|555 01",
            "utf-8",
        ),
        (
            "Full name,First name,Last name,Born,ID,Sex,Team,Mobile\n"
            "José Lima,José,Lima,2015-04-23 00:00,007,M,3B,555 01\nTotal,,,,1",
            "utf-8",
        ),
    ],
    ids=range(8),
)
def test_one_person_is_read_alike_however_the_list_was_saved(read, text, saved_as):
    found = read(text, saved_as)
    assert [astuple(each)[1:-1] for each in found.people] == [
        ("José Lima", "2015-04-23", None, "007", "male", "3B", "555 01")
    ]
    assert not found.problems and not found.unclear_date


def test_another_persons_name_and_a_count_of_rows_are_not_the_patients(read):
    found = read("ID,Teacher name,Mother's name,Name,School name,Phone\n1,Mr Ito,Eva,Ana,Hill,55\n2,Mr Ito,,Bo,Hill,")
    assert [(each.name, each.identifier, each.group, each.contact) for each in found.people] == [
        ("Ana", "", "Hill", "Eva, 55"),
        ("Bo", "", "Hill", ""),
    ]
    assert [(each.heading, each.example, each.field) for each in found.layouts[0].columns[:4]] == [
        ("ID", "1", Field.UNUSED),
        ("Teacher name", "Mr Ito", Field.UNUSED),
        ("Mother's name", "Eva", Field.CONTACT),
        ("Name", "Ana", Field.NAME),
    ]


def test_a_date_that_could_be_either_is_asked_about_unless_the_list_settles_it(read):
    text = "Name,DOB\nCy,05/05/2015\nAna,03/04/2015\n"
    readings = {Order.DAY_FIRST: date(2015, 4, 3), Order.MONTH_FIRST: date(2015, 3, 4)}
    assert astuple(read(text).unclear_date) == ("03/04/2015", "Ana", readings)
    for found, born in [
        (read(text, order=Order.DAY_FIRST), "2015-04-03"),
        (read(text, order=Order.MONTH_FIRST), "2015-03-04"),
        (read(text + "Bo,25/04/2015"), "2015-04-03"),
        (read(text + "Bo,04/25/2015"), "2015-03-04"),
    ]:
        assert (found.people[1].born, found.unclear_date) == (born, None)
    assert read(text + "Bo,25/04/2015\nDi,04/25/2015").unclear_date


def test_dates_that_a_spreadsheet_may_have_turned_round_are_asked_about(tmp_path):
    workbook(tmp_path / "list.xlsx", A=[["Name", "DOB"], ["Ana", date(2015, 3, 4)], ["Bo", "25/04/2015"]])
    assert read_day_list(tmp_path / "list.xlsx").unclear_date.text == "03/04/2015"
    for order, born in ((Order.DAY_FIRST, "2015-04-03"), (Order.MONTH_FIRST, "2015-03-04")):
        people = read_day_list(tmp_path / "list.xlsx", order=order).people
        assert [each.born for each in people] == [born, "2015-04-25"]


@pytest.mark.parametrize(
    ("heading", "cell", "years"),
    [
        ("Age", "7,5", 7.5),
        ("Age (months)", "18", 1.5),
        ("Age in months", "2 y", 2),
        ("DOB / age", "6m", 0.5),
        ("Birth year", "2016", 10),
    ],
)
def test_an_age_stands_in_for_a_date_of_birth(read, heading, cell, years):
    [person] = read(f"Name;{heading}\nAna;{cell}").people
    assert (person.born, person.age_years) == ("", years)


def test_a_bad_row_is_named_and_stops_no_other(read):
    found = read(
        "Name,DOB,MRN\nAna,31/02/2015,1\nBo,2031-01-20,2\n,2015-01-20,3\nLee, Cy,2015-01-20,4\n"
        '"Di,2015-01-20,5\n"Fox, Ed",n/a,6\nSeen on 3 May,,\nName,DOB,MRN\nHal,,1.2E+11'
    )
    assert [(each.name, each.identifier) for each in found.people] == [("Di", "5"), ("Fox, Ed", "6"), ("Hal", "")]
    assert found.left_out == 5
    assert found.problems == (
        "Row 2 (Ana) is left out: “31/02/2015” is not a date.",
        "Row 3 (Bo) is left out: the date of birth lies in the future.",
        "Row 4 is left out: it has no name.",
        "Row 5 (Lee) is left out: it has more cells than there are headings.",
        "Row 8 (Seen on 3 May) is left out: that does not look like a name.",
        "Row 10 (Hal): a spreadsheet has rounded the record number to 1.2E+11, so it is left blank.",
    )


@pytest.mark.parametrize(
    ("written", "sexes"),
    [("MF", "mf"), ("MH", "fm"), ("HF", "mf"), ("MW", "mf"), ("MJ", "fm"), ("BG", "mf"), ("GF", "mf"), ("12", "")],
)
def test_a_letter_for_the_sex_is_read_beside_the_others(read, written, sexes):
    people = read(f"Name,Sex\nAl,{written[0]}\nBo,{written[1]}").people
    assert "".join(each.sex[:1] for each in people) == sexes


@pytest.mark.parametrize(
    ("name", "page"),
    [("Łukasz Żółć", "cp1250"), ("Иван Петров", "cp1251"), ("Zoë Müller", "mac-roman"), ("山田 太郎", "cp932")],
)
def test_a_guessed_code_page_can_be_corrected(read, monkeypatch, name, page):
    monkeypatch.setattr(locale, "getencoding", lambda: "cp1252")
    found = read(f"Name,Age\n{name},7", page)
    assert found.people[0].name == name or found.spellings[page] == name
    assert read(f"Name,Age\n{name},7", page, encoding=page).people[0].name == name
    monkeypatch.setattr(locale, "getencoding", lambda: page)
    assert read(f"Name,Age\n{name},7", page).people[0].name == name


def test_a_stray_byte_does_not_garble_the_other_names(read):
    assert read("Name,Note\nZoë Müller-Sá,".encode() + b"\xff").people[0].name == "Zoë Müller-Sá"


def test_a_workbook_is_read_with_a_sheet_for_each_group(tmp_path):
    heading = ["Name", "Born", "Record no."]
    book = workbook(
        tmp_path / "list.xlsx",
        Oak=[["Screening"], [], heading, ["Ana", date(2015, 3, 4), 123456789012], ["Bo", "soon"]],
        Elm=[[*heading, "Village"], ["Cy", None, 7.0, "Hill"], ["Di"]],
        Old=[heading, ["Ed"]],
    )
    book["Elm"].merge_cells("D2:D3")
    book["Old"].sheet_state = "hidden"
    book.save(tmp_path / "list.xlsx")
    found = read_day_list(tmp_path / "list.xlsx")
    assert [(each.name, each.born, each.identifier, each.group) for each in found.people] == [
        ("Ana", "2015-03-04", "123456789012", "Oak"),
        ("Cy", "", "7", "Hill"),
        ("Di", "", "", "Hill"),
    ]
    assert found.problems == (
        "The sheet “Old” is hidden, and is not read.",
        "Oak, Row 5 (Bo) is left out: “soon” is not a date.",
    )


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("Ana,7\nBo,8", "no column headed"),
        ("Name,Age\n,", "lists nobody"),
        (b"PK\x03\x04..", "damaged"),
    ],
)
def test_a_file_of_no_use_is_named_with_the_cause(read, content, cause):
    with pytest.raises(ListError, match=f"list.csv .*{cause}"):
        read(content)


def test_the_user_can_say_which_column_is_what(read):
    text = "Имя,Дата рождения,Класс\nАня,25.04.2015,3А"
    with pytest.raises(NobodyError) as refused:
        read(text)
    name, born, _ = refused.value.found.layouts[0].columns
    assert (name.heading, name.example) == ("Имя", "Аня")
    found = read(text, columns={name.key: Field.NAME, born.key: Field.BORN})
    assert [(each.name, each.born, each.group) for each in found.people] == [("Аня", "2015-04-25", "")]


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.text('0123456789,,;"/-.# \nameyé²٣', max_size=60) | st.binary(max_size=8))
def test_no_row_stops_the_one_before_it(tmp_path_factory, rest):
    path = tmp_path_factory.getbasetemp() / "any-list.csv"
    path.write_bytes(b"Name,DOB,Age,Sex\nAna,2015-04-23,,F\n" + (rest.encode() if isinstance(rest, str) else rest))
    assert read_day_list(path, today=TODAY).people[0].born == "2015-04-23"
