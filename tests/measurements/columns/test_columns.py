"""What each column is taken for, and what the values are taken to measure."""

import math

import pytest

from cellweb.measurements import Choices, read
from cellweb.measurements.notation.populations import in_cycle_order
from tests.measurements.curves.test_curves import curves, notes


def asked(reading):
    return {question.choice: question.options for question in reading.questions}


def test_conditions_and_replicates_stay_columns():
    rows = [f"{dose},{rep},{day},{10 * day + dose + rep}" for dose in (0, 50) for rep in (1, 2) for day in (1, 2)]
    reading = read("\n".join(["Taxol (nM),rep,day,count", *rows]))
    assert reading.roles == {"Taxol (nM)": "condition", "rep": "replicate"}
    assert reading.labels.to_numpy().tolist() == [["0", "1"], ["0", "2"], ["50", "1"], ["50", "2"]]
    assert {dose: len(series) for dose, series in reading.groups("taxol").items()} == {"0": 2, "50": 2}


@pytest.mark.parametrize(
    ("header", "labels"),
    [
        ("Control 1,Control 2", {"condition": ["Control"] * 2, "replicate": ["1", "2"]}),
        ("Clone 1,Clone 2", {"condition": ["Clone 1", "Clone 2"]}),
        ("HeLa (b02),MCF7 (B3)", {"condition": ["HeLa", "MCF7"], "well": ["B2", "B3"]}),
        ("G1,G2", {"well": ["G1", "G2"]}),
        ("G1,S", {"phase": ["G1", "S"]}),
        ("Live,Dead", {"population": ["Live", "Dead"]}),
    ],
)
def test_a_header_is_taken_apart(header, labels):
    assert read(f"day,{header}\n0,50,60\n1,90,80\n").labels.to_dict("list") == labels


def test_a_header_of_several_rows_gives_a_label_for_each():
    reading = read("Strain,K,,L,\nDose,0,5,0,5\nTime (h),,,,\n0,11,12,13,14\n4,21,22,23,24\n")
    assert reading.labels.to_dict("list") == {"Strain": ["K", "K", "L", "L"], "Dose": ["0", "5", "0", "5"]}
    assert (reading.table["value"].tolist(), reading.unit) == ([11, 21, 12, 22, 13, 23, 14, 24], "hours")


@pytest.mark.parametrize(
    ("header", "cells", "reason"),
    [
        ("T° 600", (37.0, 37.1, 36.9), "an instrument's note"),
        ("Figure", (4, 4, 4), "the same number on every row"),
        ("SEM", (1, 2, 4), "a spread is no curve"),
        ("Mean", (110, 210, 400), "an average"),
    ],
)
def test_numbers_that_are_no_curves_are_left_out_and_named(header, cells, reason):
    reading = read("hours,{},K,L\n0,{},100,120\n1,{},200,220\n2,{},390,410\n".format(header, *cells))
    assert list(curves(reading)) == ["K", "L"]
    assert f"“{header}”: {reason}" in notes(reading)


def test_the_sample_size_beside_each_mean_is_no_curve():
    text = "day,Control mean,Control SD,Control N,Drug mean,Drug SD,Drug N\n0,50,2,3,52,2,4\n1,99,5,4,70,4,3\n"
    assert curves(read(text)) == {"Control mean": {0: 50, 1: 99}, "Drug mean": {0: 52, 1: 70}}


def test_a_label_in_another_spelling_is_the_same_unless_each_has_a_whole_curve():
    assert curves(read("group,day,n\nWild type,0,5\nwild_type ,1,9\nWild type,2,20\n")) == {
        "Wild type": {0: 5, 1: 9, 2: 20}
    }
    assert list(curves(read("genotype,day,n\nAa,0,5\nAa,1,9\naa,0,6\naa,1,7\n"))) == ["Aa", "aa"]


@pytest.mark.parametrize(
    ("header", "quantity", "unit"),
    [
        ("OD600", "optical-density", ""),
        ("Cell Index", "cell-index", ""),
        ("Colony area (µm²)", "area", "µm²"),
        ("r (µm)", "radius", "µm"),
        ("Diameter [mm]", "diameter", "mm"),
        ("Luminescence (RLU)", "signal", "RLU"),
        ("Confluence normalized to the start", "signal", ""),
    ],
)
def test_other_measurements_are_named_as_such(header, quantity, unit):
    reading = read(f"hours,{header}\n0,0.5\n1,0.9\n")
    assert (reading.quantity, reading.value_unit, reading.questions) == (quantity, unit, [])


def test_values_that_are_not_named_are_asked_about():
    for values, quantity in (((1, 2.4), "signal"), ((120, 240), "count")):
        reading = read("hours,K\n0,{}\n1,{}\n".format(*values))
        assert (reading.quantity, list(asked(reading))) == (quantity, ["quantity"])


def test_noise_below_a_blank_and_a_spreadsheets_errors_are_noted():
    reading = read("hours,OD600\n0,-0.004\n1,#DIV/0!\n2,0.3\n")
    assert curves(reading) == {"OD600": {0: 0, 2: 0.3}}
    assert "just below zero" in notes(reading)
    assert "“#DIV/0!”" in notes(reading)


@pytest.mark.parametrize(
    ("header", "base"),
    [
        *[(name, 10) for name in ("log10 CFU/ml", "Log(cells)", "logOD", "log₁₀CFU", "Cells (log)", "LOG_10 N")],
        *[(name, math.e) for name in ("ln(OD)", "lnN", "LN(count)", "Ln cells")],
        ("log2 fold change", 2),
    ],
)
def test_logarithms_are_turned_back(header, base):
    reading = read(f"hours,{header}\n0,-0.5\n1,3\n")
    assert reading.table["value"].tolist() == pytest.approx([base**-0.5, base**3])
    assert "turned them back" in notes(reading)


@pytest.mark.parametrize("header", ["LnCaP", "LnCap cells", "LN-229", "LN cells", "Log", "Log 2", "Log phase cells"])
def test_a_name_that_only_looks_like_a_logarithm_is_a_label(header):
    assert read(f"hours,{header}\n0,12\n1,30\n").table["value"].tolist() == [12, 30]


@pytest.mark.parametrize("text", ["log10 CFU/ml\nhours,K\n0,2\n1,3\n", "log10 cells,0 h,1 h\nK,2,3\n"])
def test_a_title_or_a_corner_may_say_that_all_values_are_logarithms(text):
    assert curves(read(text)) == {"K": {0: 100, 1: 1000}}


def test_shares_of_a_culture_do_not_pass_for_counts_or_confluence():
    reading = read("hours,G1 (%),S (%),G2/M (%)\n0,60,25,15\n8,40,35,25\n")
    assert (reading.quantity, reading.roles) == ("signal", {"phase": "population"})
    assert "shares of a culture" in notes(reading)


@pytest.mark.parametrize("times", ["Time,0 min,30 min", "Time [min],0,30"])
def test_the_row_above_a_row_of_times_names_the_labels(times):
    reading = read(f"Well,Content,Raw (600),Raw (600)\n,{times}\nA01,Ctrl,0.1,0.2\nA02,Drug,0.1,0.15\n")
    assert reading.labels.to_dict("list") == {"well": ["A1", "A2"], "Content": ["Ctrl", "Drug"]}
    assert (reading.table["time"].tolist(), reading.unit) == ([0, 30] * 2, "minutes")


def test_several_measurements_of_labelled_rows_are_asked_about():
    text = "well,hours,GFP,RFP\nB2,0,110,52\nB2,1,230,61\nB3,0,120,55\nB3,1,250,66\n"
    assert asked(read(text))["values"] == ("GFP", "RFP")
    chosen = read(text, choices=Choices(values=["RFP"]))
    assert curves(chosen) == {"B2": {0: 52, 1: 61}, "B3": {0: 55, 1: 66}}
    assert "values" not in asked(chosen)
    assert read(text.replace("GFP", "OD600")).choices.values == ("OD600",)


def test_columns_in_different_units_are_asked_about_and_doses_are_not():
    assert "values" in asked(read("day,Viable (cells/mL),Lactate (g/L)\n0,3000,0.1\n1,6000,0.4\n"))
    assert "values" not in asked(read("day,Dox (5 µg/mL),EGF (10 ng/mL)\n0,300,310\n1,400,700\n"))


def test_strips_are_read_as_profiles_with_the_area_that_was_counted():
    text = "Position (mm),Cells,Density,hours\n0.1,8,4e-4,0\n0.2,2,1e-4,0\n0.1,12,6e-4,9\n0.2,6,3e-4,9\n"
    reading = read(text, choices=Choices(kind="profiles"))
    assert reading.table[["time", "position", "value"]].to_numpy().tolist() == [
        [0, 100, 8],
        [0, 200, 2],
        [9, 100, 12],
        [9, 200, 6],
    ]
    assert reading.strip_area == 20_000


@pytest.mark.parametrize("phases", [["G0/G1", "S", "G2/M"], ["G1", "early S", "late S", "S/G2/M"], ["g2", "Mitosis"]])
def test_phases_are_put_in_the_order_of_the_cycle(phases):
    assert in_cycle_order(phases[::-1]) == phases
