import pytest

from cellweb.measurements import DataError, Dose, doses_of, read
from cellweb.measurements.plates.labelling import with_plate_map
from cellweb.measurements.plates.plate_map import read_plate_map
from tests.measurements.curves.test_curves import notes
from tests.measurements.formats.test_workbooks import workbook

GRID = ",1,2,3\nA,control,5 nM,\nB,control,5 nM,blank\n"
LABELS = {"A1": "control", "A2": "5 nM", "B1": "control", "B2": "5 nM", "B3": "blank"}
PLATE = "hours,A1,A2,A3,B1,B3\n0,5,6,7,8,0\n1,10,9,12,16,0\n"


@pytest.mark.parametrize(
    "data",
    [
        GRID,
        GRID.replace(",", "\t").lstrip(),
        GRID.replace(",", ";").replace("\n", "\r\n").encode("utf-16"),
        "Plate 4, Monday\n\n" + GRID.replace("B,control", "b,Control "),
        "A,control,5 nM,-\nB,control,5 nM,blank\n",
        "control,5 nM,\ncontrol,5 nM,blank\n",
        "Well,condition\n" + "".join(f"{well[0].lower()}0{well[1]},{label}\n" for well, label in LABELS.items()),
        "row,column,condition\n" + "".join(f"{well[0]},{well[1]},{label}\n" for well, label in LABELS.items()),
        workbook(Data=[["hours", "A1"], [0, 5], [1, 9]], Map=[line.split(",") for line in GRID.splitlines()]),
    ],
    ids=["grid", "pasted", "saved", "titled", "lettered", "bare", "list", "rows and columns", "sheet"],
)
def test_a_map_reads_alike_in_every_shape(data):
    assert read_plate_map(data).to_dict() == {"condition": LABELS}


def test_each_of_several_grids_is_a_kind_of_label():
    plate = read_plate_map("Line\n,1,2\nA,K,K\nB,L,L\n\nDose (nM)\n,1,2\nA,0,5\nB,0,5\n")
    assert plate.loc["B2"].to_dict() == {"Line": "L", "Dose (nM)": "5"}


def test_the_doses_of_a_list_keep_their_row_of_units_and_follow_its_decimal_mark():
    plate = read_plate_map("Well;Dose\n;µM\nA1;1,250\nA2;20\n")
    assert plate.to_dict() == {"Dose (µM)": {"A1": "1.25", "A2": "20"}}


def test_blank_and_unlabelled_wells_are_left_out_and_named():
    reading = with_plate_map(read(PLATE), read_plate_map(GRID))
    assert reading.groups() == {"control": ["A1", "B1"], "5 nM": ["A2"]}
    assert set(reading.table["series"]) == {"A1", "A2", "B1"}
    assert all(told in notes(reading) for told in ("B3, which the map calls blank", "A3, which", "also labels B2"))


@pytest.mark.parametrize(
    ("plate", "data", "message"),
    [
        (PLATE, "some words\n", "No plate map was found"),
        (PLATE, "well,drug\nA1,x\nZ9,y\n", "Line 3 .*“Z9” is not a well"),
        (PLATE, "well,drug\nA1,x\nA1,y\n", "Line 3 .*a second time"),
        (PLATE, "well,drug\nH1,x\nH2,y\n", "labels none of the wells"),
        ("hours,Control\n0,5\n1,9\n", GRID, "named by well"),
    ],
)
def test_a_map_that_cannot_be_used_says_why(plate, data, message):
    with pytest.raises(DataError, match=message):
        with_plate_map(read(plate), read_plate_map(data))


@pytest.mark.parametrize(
    ("labels", "column", "amounts", "unit", "drug"),
    [
        (["DMSO 0.1%", "Taxol 10 nM", "Taxol 30nM", "Taxol 1 uM"], "", [0, 10, 30, 1000], "nM", "Taxol"),
        (["HeLa control", "HeLa Dox 0,5 µg/ml", "HeLa Dox 2 µg/ml"], "", [0, 0.5, 2], "µg/mL", "Dox"),
        (["0", "2.5", "10"], "Cisplatin (µM)", [0, 2.5, 10], "µM", "Cisplatin"),
        (["untreated", "2 Gy", "8 Gy"], "treatment", [0, 2, 8], "Gy", ""),
    ],
)
def test_labels_become_doses_in_one_unit(labels, column, amounts, unit, drug):
    doses = doses_of(labels, column)
    assert [doses[label].amount for label in labels] == amounts
    assert doses[labels[-1]] == Dose(amounts[-1], unit, drug)


@pytest.mark.parametrize(("labels", "column"), [(["1", "2", "3"], "clone"), (["0", "500", "1000"], "cells seeded")])
def test_other_numbers_are_no_doses(labels, column):
    assert doses_of(labels, column) == {}
