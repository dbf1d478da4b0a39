"""Several tables in one sheet."""

import pytest

from cellweb.measurements import Choices, DataError, read
from tests.measurements.curves.test_curves import curves

READS = "Reader,H7\n\nAbsorbance\nTime,B2,B3\n0:00,0.1,0.2\n1:00,0.3,0.4\n\nGFP\nTime,B2,B3\n0:00,50,60\n1:00,70,80\n"


def test_stacked_tables_are_offered_by_name():
    first = read(READS)
    assert curves(first) == {"B2": {0: 0.1, 1: 0.3}, "B3": {0: 0.2, 1: 0.4}}
    assert [question.options for question in first.questions] == [("Absorbance", "GFP", "all")]
    for name in ("gfp", "2"):
        assert curves(read(READS, choices=Choices(table=name))) == {"B2": {0: 50, 1: 70}, "B3": {0: 60, 1: 80}}
    assert set(read(READS, choices=Choices(table="all")).labels["table"]) == {"Absorbance", "GFP"}
    with pytest.raises(DataError, match="no table “RFP”"):
        read(READS, choices=Choices(table="RFP"))


def test_a_header_that_comes_again_before_later_times_continues_its_table():
    reading = read("day,count\n0,5\n1,9\nday,count\n2,20\n3,38\n")
    assert (curves(reading), reading.outline.tables) == ({"count": {0: 5, 1: 9, 2: 20, 3: 38}}, [])


def test_a_plate_for_each_time_becomes_a_curve_for_each_well():
    reading = read("0 h\n,1,2\nA,10,11\nB,12,13\n\n24 h\n,1,2\nA,20,21\nB,22,23\n")
    assert (curves(reading)["B1"], len(reading.labels), reading.unit) == ({0: 12, 24: 22}, 4, "hours")


def test_a_layout_above_the_curves_labels_their_wells():
    reading = read("Layout\n,1,2,3\nA,500,1000,0\nB,500,1000,0\n\nhours,A1,A2,B1\n0,5,9,6\n1,10,19,11\n")
    assert reading.groups() == {"500": ["A1", "B1"], "1000": ["A2"]}


def test_a_bare_matrix_is_asked_about():
    text = ",0,12,24\n50,30,34,40\n150,2,9,20\n250,31,36,41\n"
    with pytest.raises(DataError, match="bare matrix") as caught:
        read(text)
    assert caught.value.options == ["profiles", "curves"]
    table = read(text, choices=Choices(kind="profiles")).table
    assert table.set_index(["time", "position"])["value"][12, 150] == 9
