"""Labels that offer a choice or a doubt."""

import pytest

from obspy_caloi.core.phases import is_doubtful, parse_label, phase_choices, phase_named


@pytest.mark.parametrize(
    ("label", "names", "doubtful"),
    [
        ("P/PKP", "P PKP", False),
        ("P or PKP", "P PKP", False),
        ("eP oder P'", "P PKP", False),
        ("+iP / PKP", "P PKP", False),
        ("P(PKP)", "P PKP", False),
        ("PN/PG", "Pn Pg", False),
        ("Pn/g", "Pn Pg", False),
        ("S/(SKS)", "S SKS", False),
        ("pP/sP/PcP", "pP sP PcP", False),
        ("P/PKP?", "P PKP", True),
        ("P/P1", "P", False),
        ("P/?", "P", True),
        ("(S)", "S", True),
        ("e(PKP)", "PKP", True),
        ("i(SKS)", "SKS", True),
        ("?S", "S", True),
        ("(i)P", "P", False),
        ("iP(Z)", "P", False),
        ("P/coda", "", False),
        ("e?", "", False),
        ("", "", False),
        (None, "", False),
    ],
)
def test_the_names_that_a_label_offers(label, names, doubtful):
    assert phase_choices(label) == tuple(names.split())
    assert is_doubtful(label) == doubtful
    assert phase_choices(phase_named(label)) == phase_choices(label)


def test_a_choice_is_no_single_phase():
    """P(PKP) is not pPKP in capitals, and the heading S/P is no column of times."""
    assert parse_label("P(PKP)") is None
    assert parse_label("S/P") is None
