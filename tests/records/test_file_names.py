import pytest

from pcg_desktop.records.file_names import safe_file_name


@pytest.mark.parametrize(("text", "name"), [("../../x", "x"), ("a/b\\c", "a b c"), ("NUL", "_NUL"), ("李 雷", "李 雷")])
def test_file_names_stay_in_their_folder(text, name):
    assert safe_file_name(text) == name
