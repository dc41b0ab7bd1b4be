import pytest

import obspy_caloi as caloi


def test_a_warning_shows_the_users_own_line():
    (event,), inventory = caloi.load_example("lake_constance_1935")
    del inventory[0].stations[0]
    with pytest.warns(caloi.CaloiWarning) as caught:
        caloi.locate(event, inventory)
    assert {warning.filename for warning in caught} == {__file__}
