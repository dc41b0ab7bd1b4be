import datetime
import zipfile

import obspy
import openpyxl
import pytest
from obspy import UTCDateTime
from typed_tables import CASES

from obspy_caloi.core.errors import ReadError
from obspy_caloi.io import read_bulletin
from obspy_caloi.io.table import workbook
from obspy_caloi.text.source import Source

pytestmark = pytest.mark.filterwarnings("error::obspy_caloi.CaloiWarning")


@pytest.fixture
def book():
    book = openpyxl.Workbook()
    sheet = book.create_sheet("Letture")
    sheet.append(["Lago di Costanza"])
    sheet.append([])
    sheet.append(["Data", "Stazione", "Pg", "Sg"])
    first = datetime.time(13, 39, 39, 600000)
    sheet.append([datetime.date(1935, 1, 31), "Zürich", first, datetime.time(0, 39, 46)])
    sheet.append([None, "Basel", 50.5, datetime.time(13, 40)])
    sheet["D4"].number_format, sheet["D5"].number_format = "mm:ss.0", "h:mm"
    return book


def test_workbook_with_date_and_time_cells(book, tmp_path):
    book.save(tmp_path / "b.xlsx")
    picks = read_bulletin(tmp_path / "b.xlsx")[0].picks
    start = UTCDateTime("1935-01-31T13:39:00")
    assert [pick.time - start for pick in picks] == [39.6, 46, 50.5, 60]
    assert picks[3].time_errors.uncertainty == 30


def test_obspy_reads_a_workbook_that_it_does_not_unpack(book, tmp_path):
    book.save(tmp_path / "b.xlsx")
    assert len(obspy.read_events(tmp_path / "b.xlsx", check_compression=False)[0].picks) == 4


def test_workbook_with_two_tables_needs_the_sheet(book, tmp_path):
    book.copy_worksheet(book["Letture"])
    book.save(tmp_path / "b.xlsx")
    with pytest.raises(ReadError, match="--sheet 'Letture'"):
        read_bulletin(tmp_path / "b.xlsx")
    assert len(read_bulletin(tmp_path / "b.xlsx", sheet="Letture")[0].picks) == 4


def test_formula_without_a_saved_value_is_refused(book, tmp_path):
    book["Letture"]["C5"] = "=50+0.5"
    book.save(tmp_path / "b.xlsx")
    with pytest.raises(ReadError, match=r"line 5.*formula"):
        read_bulletin(tmp_path / "b.xlsx")


def test_damaged_and_oversized_workbooks_are_refused(book, tmp_path, monkeypatch):
    book.save(tmp_path / "b.xlsx")
    with zipfile.ZipFile(tmp_path / "b.xlsx") as whole:
        for damaged in whole.namelist():
            with zipfile.ZipFile(tmp_path / "c.xlsx", "w") as copy:
                for name in whole.namelist():
                    copy.writestr(name, whole.read(name)[: -30 if name == damaged else None])
            try:
                assert len(read_bulletin(tmp_path / "c.xlsx")[0].picks) == 4
            except ReadError as error:
                assert "damaged workbook" in str(error)
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(ReadError, match="limit"):
        read_bulletin(tmp_path / "b.xlsx")


@pytest.mark.parametrize(
    ("name", "phase", "time"),
    [
        ("hour_zero_later", "P", "1950-03-04T00:58:25.5"),
        ("midnight_datetime", "P", "1950-03-05T00:00:00"),
        ("past_midnight_1904", "P", "1950-03-05T00:00:05"),
        ("merged_phase", "Sg", "1950-03-04T10:00:40"),
    ],
)
def test_what_a_cell_holds_and_does_not_show(name, phase, time):
    pick = read_bulletin(CASES / "workbooks" / f"{name}.xlsx")[0].picks[-1]
    assert (pick.phase_hint, pick.time) == (phase, UTCDateTime(time))


def test_an_hour_that_was_not_typed_is_carried_beside_one_that_is_hidden(book, tmp_path):
    book["Letture"]["C4"].number_format = "mm:ss.0"
    book.save(tmp_path / "b.xlsx")
    assert read_bulletin(tmp_path / "b.xlsx")[0].picks[1].time == UTCDateTime("1935-01-31T13:39:46")


def test_a_sheet_is_read_only_as_far_as_its_values_reach(book, tmp_path):
    book["Letture"]["XFD900000"].number_format = "0.0"
    book.save(tmp_path / "b.xlsx")
    rows = list(workbook.sheet_rows(Source(tmp_path / "b.xlsx"), "Letture"))
    assert [len(cells) for _, cells in rows] == [4] * 5
    book["Letture"]["XFD9"] = 1
    book.save(tmp_path / "b.xlsx")
    with pytest.raises(ReadError, match="16,384 columns, over the limit of 500"):
        read_bulletin(tmp_path / "b.xlsx")
