import pytest

from cellweb.measurements import Choices, DataError, read

CLEAN = "time,Control,Größe\n0,650,640\n12.5,1740,700\n24,11197,1020\n"
EXPECTED = {"Control": {0: 650, 12.5: 1740, 24: 11197}, "Größe": {0: 640, 12.5: 700, 24: 1020}}


def curves(reading):
    assert list(reading.table.columns) == ["series", "time", "value"]
    groups = reading.table.groupby("series", sort=False)
    return {name: dict(zip(rows["time"], rows["value"], strict=True)) for name, rows in groups}


def notes(reading):
    return " ".join(reading.notes)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_any_usual_encoding_reads_alike(encoding):
    assert curves(read(CLEAN.encode(encoding))) == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " | "),
        CLEAN.replace(",", "   ").replace("time", "time (h)"),
        CLEAN.replace("\n", ",,\n,,,,\n"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Time course, flask 2\nSeeded,5000,Wells,3\nTime,10:30\n\n" + CLEAN,
        CLEAN + "\nMean,4529,787\nExported on Monday\n",
        CLEAN.replace("24,", "# medium changed\n24,"),
        CLEAN.replace("\n", "\nh,-,-\n", 1),
        "Zeit;Control;Größe\n0;650;640\n12,5;1.740;700\n24;11.197;1.020\n",
        "time;Control;Größe\n0;650;640\n12,5;1 740;700\n24;11\u202f197;1'020\n",
        'time,Control,Größe\n0,650,640\n12.5,"1,740",700\n24,"11,197","1,020"\n',
        ",time,Control,Größe\n0,24,11197,1020\n1,0,650,640\n2,12.5,1.74e3,700\n",
        "time,Control,Größe\n0,650 ± 12,640 ± 9\n12.5,1740 ± 31.5,700 +/- 8\n24,11197±90,1020 ± 40\n",
        "time,Control,Größe\n0,6.5 x 10^2,6.4×10²\n12.5,1.74 × 10³,7000 × 10⁻¹\n24,11197,1.02*10^3\n",
        "time,Control,Größe\n1,0,650,640\n2,12.5,1740,700\n3,24,11197,1020\n",
        "time,Control,Größe\n0 h,650,640\n12h 30min,1740,700\n1 d,11197,1020\n",
        "time,Control,Größe\n0:00,650,640\n12:30,1740,700\n24:00:00,11197,1020\n",
        "Date,Time,Control,Größe\n30.1.25,8:00,650,640\n30.1.25,20:30,1740,700\n31.1.25,8:00,11197,1020\n",
        "Date,Control,Größe\n45352.25,650,640\n45352.770833333,1740,700\n45353.25,11197,1020\n",
        "Well,0 h,12.5 h,24 h\nControl,650,1740,11197\nGröße,640,700,1020\n",
        "Time (h),0,12.5,24\nControl,650,1740,11197\nGröße,640,700,1020\n",
        "group,t,n\nControl,0,650\n,12.5,1740\n,24,11197\nGröße,0,640\n,12.5,700\n,24,1020\n",
        "Control,0,650\nControl,12.5,1740\nControl,24,11197\nGröße,0,640\nGröße,12.5,700\nGröße,24,1020\n",
    ],
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(text):
    reading = read(text)
    assert curves(reading) == EXPECTED
    assert curves(read(text, choices=Choices.model_validate_json(reading.choices.model_dump_json()))) == EXPECTED


def test_without_a_header_the_first_row_is_data_even_with_a_gap():
    assert curves(read("0\t\n1\t20\n2\t40\n")) == {"column 2": {1: 20, 2: 40}}
    assert curves(read("0,10\n1,20\n")) == {"column 2": {0: 10, 1: 20}}


def test_doses_in_the_header_are_series_and_not_times():
    assert curves(read("hours,0,10\n0,5,6\n24,9,7\n")) == {"0": {0: 5, 24: 9}, "10": {0: 6, 24: 7}}


def test_replicates_stay_apart():
    long = "drug,rep,day,count\nA,1,0,5\nA,2,0,6\nA,1,1,9\nA,2,1,11\n"
    assert curves(read(long)) == {"A, rep 1": {0: 5, 1: 9}, "A, rep 2": {0: 6, 1: 11}}
    assert curves(read(long, choices=Choices(series=["drug"]))) == {"A": {0: 5.5, 1: 10}}
    assert list(curves(read("day,A,,B,\n,r1,r2,r1,r2\n0,1,2,3,4\n"))) == ["A r1", "A r2", "B r1", "B r2"]
    assert list(curves(read("day,A,A\n0,1,2\n"))) == ["A", "A (2)"]


def test_numbers_that_recur_at_every_time_are_labels():
    text = "time,seeded,count\n0,1000,5\n0,2000,6\n1,1000,7\n1,2000,9\n"
    assert curves(read(text)) == {"seeded 1000": {0: 5, 1: 7}, "seeded 2000": {0: 6, 1: 9}}


def test_a_summary_table_gives_its_means():
    assert curves(read("Time,Mean,SD,N\n0,100,5,3\n24,200,9,3\n")) == {"Mean": {0: 100, 24: 200}}


@pytest.mark.parametrize(("letter", "unit"), [("D", "days"), ("T", None)])
def test_lettered_times_are_read(letter, unit):
    reading = read(f"Time,Well,Value\n{letter}0,D3,5\n{letter}2,D3,9\n")
    assert (curves(reading), reading.unit) == ({"D3": {0: 5, 2: 9}}, unit)


@pytest.mark.parametrize(("times", "unit"), [("D0,D2,D4", "days"), ("T0,T2,T4", None), ("X0h,X2h,X4h", "hours")])
def test_lettered_times_are_read_along_the_header_where_they_cannot_be_wells(times, unit):
    reading = read(f"Sample,{times}\nK,5,9,20\nL,6,7,8\n")
    assert (curves(reading)["K"], reading.unit) == ({0: 5, 2: 9, 4: 20}, unit)
    assert list(curves(read(f"hours,{times}\n0,5,9,20\n1,6,7,8\n"))) == times.split(",")


STRIPS = (
    "Position,Cells1,Dens1,AvgCell,CellSD,Time\n25,3,1e-4,4,1,0\n75,5,2e-4,4,1,0\n25,6,3e-4,7,1,12\n75,8,4e-4,7,1,12\n"
)


def test_counts_in_strips_of_one_dish_are_summed_and_it_is_said():
    reading = read(STRIPS)
    assert curves(reading) == {"Cells1": {0: 8, 12: 14}}
    assert "Summed the 2 rows of each time" in notes(reading)
    assert "“Dens1”" in notes(reading)
    assert curves(read(STRIPS, choices=Choices(combine="mean"))) == {"Cells1": {0: 4, 12: 7}}


def test_a_sum_that_lacks_a_row_is_flagged():
    assert "too low" in notes(read(STRIPS.replace("75,8,", "75,,")))


def test_unlabelled_rows_of_one_time_are_averaged_and_it_is_said():
    reading = read("time,count\n0,4\n0,6\n1,10\n1,12\n")
    assert curves(reading) == {"count": {0: 5, 1: 11}}
    assert "Averaged the 2 rows" in notes(reading)


def test_every_skipped_row_is_named():
    reading = read("time,count\n0,4\n\n1,NA\n,7\n3,9\nTotal,20\n")
    assert curves(reading) == {"count": {0: 4, 3: 9}}
    assert all(f"line {line}" in notes(reading) for line in (4, 5, 7))


def test_incucyte_confluence_is_known_from_its_metric_line():
    reading = read(
        "Vessel Name: plate 3\nMetric: Phase Object Confluence (Percent)\nPassage: 2\n\n"
        "Date Time\tElapsed\tA1, 5K cells\tA1, 5K cells (Std Err Img)\n"
        "01/02/2025 10:00\t0\t5,125\t0,5\n01/02/2025 12:00\t2\t7,250\t0,6\n"
    )
    assert curves(reading) == {"A1, 5K cells": {0: 5.125, 2: 7.25}}
    assert (reading.export, reading.unit, reading.choices.quantity) == ("Incucyte", "hours", "confluence")


def test_a_table_from_a_run_gives_its_cells():
    reading = read("run,time,cells,cells_a,class_0,events,trials\n0,0,5,5,0,0,0\n0,1,8,8,0,3,3\n1,0,6,6,0,0,0\n")
    assert curves(reading) == {"run 0": {0: 5, 1: 8}, "run 1": {0: 6}}


@pytest.mark.parametrize(
    ("header", "unit"),
    [("Time (min)", "minutes"), ("time_h", "hours"), ("Day", "days"), ("hpi", "hours"), ("time", None)],
)
def test_times_keep_the_unit_of_their_header(header, unit):
    reading = read(f"{header},count\n0,1\n30,2\n")
    assert (reading.unit, reading.table["time"].tolist()) == (unit, [0, 30])


@pytest.mark.parametrize(
    ("header", "value"),
    [("Cells (×10⁴)", 25_000), ("count x1000", 2500), ("Cells (10^3)", 2500), ("5×10⁴ cells", 2.5), ("1e4", 2.5)],
)
def test_a_factor_in_the_header_is_applied_but_a_seeding_label_is_not(header, value):
    assert read(f"time,{header}\n0,2.5\n").table["value"].tolist() == [value]


@pytest.mark.parametrize(
    ("text", "choice", "answers"),
    [
        ("time;count\n0;1.200\n", "decimal", {"point": (0, 1.2), "comma": (0, 1200)}),
        ("time\tcount\n0\t1,200\n", "decimal", {"point": (0, 1200), "comma": (0, 1.2)}),
        ("date,count\n1/2/2025,5\n1/3/2025,9\n", "date_order", {"day-first": (672, 9), "month-first": (24, 9)}),
    ],
)
def test_what_is_ambiguous_is_asked(text, choice, answers):
    with pytest.raises(DataError, match="Line 2") as caught:
        read(text)
    assert (caught.value.choice, sorted(caught.value.options)) == (choice, sorted(answers))
    assert caught.value.outline.columns[1] == "count"
    for option, last in answers.items():
        assert tuple(read(text, choices=Choices(**{choice: option})).table.iloc[-1])[1:] == last


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,count\n0,5\n1,1O\n2,9\n", "Line 3, column “count”: “1O” is not a number"),
        ("time,count\n0,5\nl2,7\n24,9\n", "Line 3, column “time”: “l2”"),
        ("time,count\n0,5\n1,inf\n", "Line 3.*“inf”"),
        ("time,count\n0,5\n1,1e999\n", "Line 3.*too large"),
        ("time,count\n0,5\n1,-3\n", "Line 3.*below zero"),
        ("time,confluence\n0,5\n1,130\n", "Line 3.*above 100%"),
        ("time,count\n0,900\n1,1,200\n", "Line 3 has more than the table's 2 cells"),
        ("time;count\n0;1.5\n1;2.5\n2;3,5\n", "Line 4.*decimal point"),
        ('time,count,note\n0,5,"open\n1,6,\n2,7,\n', "Line 2 opens a quotation mark"),
        ("time,A,time,B\n0,5,0,6\n1,7,2,8\n", "different times"),
        ("position,count,time\n1,5,\n2,6,\n", "“time” is empty"),
        ("position,count\n1,5\n2,6\n", "No column of times"),
        ("time,count\n22:00,5\n23:00,6\n01:00,9\n", "Line 4.*earlier than the first"),
        ("time,count\n", "no rows of numbers"),
        (" \n", "is empty"),
    ],
)
def test_a_fault_is_named(text, message):
    with pytest.raises(DataError, match=message):
        read(text)


def test_columns_can_be_chosen_by_name_or_number():
    assert curves(read(CLEAN, choices=Choices(time="TIME", values=["3"]))) == {"Größe": EXPECTED["Größe"]}
    with pytest.raises(DataError, match="no column “cells”") as caught:
        read(CLEAN, choices=Choices(values=["cells"]))
    assert caught.value.options == ["time", "Control", "Größe"]
