import pytest
from hypothesis import given
from hypothesis import strategies as st

from pcg_desktop.assessment.history import HISTORY, LABELS, history_items, items_for


@pytest.mark.parametrize(
    ("text", "items"),
    [
        ("Syncope", ("fainting on exertion",)),
        ("fever", ("fever",)),
        ("rheumatic", ("rheumatic fever",)),
        ("Blue, or low oxygen", ("blue or low oxygen",)),
        ("cyanosis,dyspnoea; and chest-pain,", ("breathless", "chest pain", "blue or low oxygen")),
    ],
)
def test_synonyms_first_words_and_lists_are_understood(text, items):
    assert history_items([text]) == history_items(text) == items


@pytest.mark.parametrize(
    ("text", "named"), [("fever, cough", "'cough'"), ("no fever", "'no fever'"), (",", "','"), ("", "''")]
)
def test_what_is_not_understood_is_named(text, named):
    with pytest.raises(ValueError, match=named):
        history_items([text])


def test_a_form_asks_only_what_fits_the_age_and_sex():
    assert items_for(None) == HISTORY
    assert "pregnant" in items_for(30, "female") and "pregnant" in items_for(30)
    assert "pregnant" not in (*items_for(30, "male"), *items_for(8, "female"), *items_for(70, "female"))
    assert "weak femoral pulses" in items_for(0.1) and "chest pain" not in items_for(0.1)


@given(st.lists(st.sampled_from(HISTORY), min_size=1), st.sampled_from([",", ", ", " ; "]))
def test_any_list_of_keys_or_labels_comes_back(items, separator):
    wanted = tuple(each for each in HISTORY if each in items)
    assert history_items([separator.join(items)]) == history_items([separator.join(map(LABELS.get, items))]) == wanted
