from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pcg_desktop.records.name_clues import by_patient, guess_posture, guess_site, sites_in_doubt, subject_of

NAMES = {
    "aortic": "2530_AV; RUSB; 7-2RICS; R2ICS; aorta; AorticArea; 2nd right intercostal space; foco aórtico; aortique"
    "; Aortenklappe; 2. ICR rechts; mitral_stenosis_aortic; estenosis_mitral_aórtico",
    "pulmonic": "LUSB; p17pulm; 2LICS; upper left sternal border; pulmonar; foyer pulmonaire; Pulmonalis"
    "; mitral_regurgitation_LUSB; insuffisance mitrale pulmonaire; Mitralinsuffizienz_Pulmonalklappe",
    "tricuspid": "9_TV_2; LLSB; 4LICS; tricúspide; tricuspídeo; tricuspidien; Trikuspidalklappe",
    "mitral": "AS_004_sit_Mit; MitralValve; apex; 5LICS; ápice; mitrale; Herzspitze; aortic stenosis apex"
    "; mitral_valve_prolapse_MV; Ana dos Santos mitral; Rückenlage_Mitralis",
    "erb": "Erb's point; 3LICS; LMSB",
    "carotid": "carótida; Karotis",
    "axilla": "axila; aisselle",
    "back": "17_back; espalda; 17 costas; 17_dos_2; Rücken",
    None: "Dave Smith; av-mv; mitral_regurgitation; estenose aórtica; AV block; backup; Ana dos Santos; 12RICS; 2ICS",
}


@pytest.mark.parametrize("site", NAMES)
def test_a_site_is_guessed_from_whole_words_that_name_no_disease(site):
    assert {name: guess_site(name) for name in NAMES[site].split("; ")} == dict.fromkeys(NAMES[site].split("; "), site)


def paths_of(files):
    """Their names are parted by bars if there is one, and otherwise by spaces."""
    names = files.split("|") if "|" in files else files.split()
    return [Path("day", f"{name}.wav") for name in names if name]


def test_a_family_name_that_is_also_a_site_does_not_hide_the_site():
    assert [guess_site(name) for name in ("Tom Back_AV", "Erb_Jo_MV", "Tom Back", "17_back_AV")] == [
        "aortic",
        "mitral",
        "back",
        None,
    ]


@pytest.mark.parametrize(
    ("files", "sites"),
    [
        ("North_AV_1 North_AV_2 North_AV_3 North_MV", ["aortic"]),
        ("4_sit_Mit 4_sup_Mit 4_AV 4_AV_repeat 4_PV_bell 4_PV_diaphragm 4_a 4_b", []),
        ("Bo/sitting/aortic/1 Bo/supine/aortic/1", []),
    ],
)
def test_a_site_that_comes_twice_without_a_reason_is_in_doubt(files, sites):
    assert list(sites_in_doubt(paths_of(files))) == sites


def test_a_posture_is_guessed():
    assert list(map(guess_posture, ("4_sup_Mit", "apexLeftLateral", "4_MV"))) == ["supine", "left lateral", None]


@pytest.mark.parametrize(
    ("names", "subjects"),
    [
        (("9_TV_2", "9_AV", "9 MitralValve", "9_2RICS (2)"), 1),
        (("AS_004_sit_Mit", "AS_004_sup_Aor", "AS_005_sit_Mit"), 2),
    ],
)
def test_files_of_one_patient_share_a_subject(names, subjects):
    assert len(set(map(subject_of, names))) == subjects


@pytest.mark.parametrize(
    "patients",
    [
        {"17": "17_AV 17_MV_2 17_other", "170": "170_AV", "Zoë-B": "Zoë-B_RUSB_0930 Zoë-B_apex_0931"},
        {"Ana": "Ana/rec1_AV Ana/rec2_MV Ana/x", "Bo": "Bo/sitting/aortic/1 Bo/supine/mitral/2", "9": "9_AV"},
        {"3A/Ana": "3A/Ana/AV 3A/Ana/MV", "3B/Ana": "3B/Ana/AV"},
        {"3A/1": "3A/1_AV 3A/1_MV", "3A/2": "3A/2_AV 3A/2_MV"},
        {"1": "AV_1 MV_1", "2": "AV_2 MV_2"},
        {"rec 17": "rec_AV_17 rec_MV_17", "rec 18": "rec_AV_18"},
        {"17": "aortic/17 mitral/17", "18": "aortic/18"},
        {"a": "a", "b": "b", "Cy": "Cy/AV_1 Cy/MV_1 Cy/AV_2 Cy/MV_2"},
        {"day": "RUSB LUSB apex apex_2"},
        {"Tom Bell": "Tom Bell_AV|Tom Bell_MV", "Tom Back": "Tom Back_AV|Tom Back_Mit", "Tom": "Tom_PV|Tom_PV_bell"},
        {"Tom Bell": "Tom Bell|", "Tom": "Tom Back|"},
        {"tom_bell": "tom_bell", "tom": "tom_back"},
        {"Tom Bell": "AV_Tom Bell|", "Tom Back": "AV_Tom Back|MV_Tom Back"},
        {"Bell": "Bell/AV Bell/MV", "Back": "Back/AV"},
        {"bo": "bo_bell_AV bo_diaphragm_AV"},
        {"Ana": "Ana_bell_AV Ana_MV Ana_other", "Ana_Maria": "Ana_Maria", "17": "17_bell_AV 17_back"},
        {"राम": "राम_AV राम_MV", "रीमा": "रीमा_PV", "रमा": "रमा_TV", "สุดา": "สุดา_AV", "สูดา": "สูดา_MV"},
        {"Hà": "Hà_AV Ha\u0300_TV", "Hạ": "Hạ_MV", "Zoë": "Zoë_AV zoe_MV"},
    ],
    ids=range(18),
)
def test_files_are_grouped_by_subfolder_or_prefix(patients):
    expected = {name: paths_of(files) for name, files in patients.items()}
    assert by_patient([path for paths in expected.values() for path in paths], Path("day")) == expected


WORDS = st.lists(st.sampled_from(["1", "17", "a", "É", "AV", "apex", "sit", "_", "/", "copy"]), max_size=5)


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.lists(WORDS, max_size=8))
def test_every_file_goes_to_exactly_one_patient(names):
    paths = sorted({Path(f"day/{'_'.join(each)}_.wav") for each in names})
    assert sorted(path for group in by_patient(paths, Path("day")).values() for path in group) == paths
