import pytest

from pcg_desktop.common.ages import read_age

AGES = {
    0.5: ("0.5", "0,5", ".5", "5e-1", "6m", "6 months", "6 Mo.", "6-month-old", "6 meses", "6 mois", "6 Monate"),
    1: ("12m", "1y", "1 año", "+1"),
    2.5: ("2y6m", "2 years and 6 months", "2 years, 6 months", "2 años y 6 meses", "2 y 6 m"),
    21 / 365.25: ("3w", "3 weeks", "21d", "21 días"),
}


@pytest.mark.parametrize("years", AGES)
def test_an_age_is_read_as_people_write_it(years):
    assert [read_age(text) for text in AGES[years]] == [pytest.approx(years)] * len(AGES[years])


@pytest.mark.parametrize("text", ["", "-1", "151", "nan", "six", "6 x", "3j", "6m 2y", "2 6", "6/12", "5-7", "<1"])
def test_what_is_no_age_is_refused_with_examples(text):
    with pytest.raises(ValueError, match="6 months, 3w or 10d"):
        read_age(text)
