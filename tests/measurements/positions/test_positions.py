import pytest

from cellweb.measurements import Choices, DataError, read

PROFILER = (
    "ImageNumber,ObjectNumber,Location_Center_X,Location_Center_Y,Location_Center_Z\n"
    "1,1,10.5,20,0\n1,2,30,40,0\n2,1,50,60,0\n"
)
TRACKMATE = (
    "LABEL,ID,TRACK_ID,POSITION_X,POSITION_Y,POSITION_Z,POSITION_T,FRAME\n"
    "Label,Spot ID,Track ID,X,Y,Z,T,Frame\nLabel,Spot ID,Track ID,X,Y,Z,T,Frame\n"
    ",,,(micron),(micron),(micron),(sec),\n"
    "ID7,7,0,5.5,6,0.0,600,10\nID8,8,0,1.5,2,0.0,120,2\nID9,9,,3.5,4,0.0,120,2\n"
)
MARKERS = """<?xml version="1.0" encoding="UTF-8"?>
<CellCounter_Marker_File><Marker_Data>
<Marker_Type><Type>1</Type><Name>live</Name>
<Marker><MarkerX>3</MarkerX><MarkerY>4</MarkerY><MarkerZ>1</MarkerZ></Marker></Marker_Type>
<Marker_Type><Type>2</Type>
<Marker><MarkerX>5</MarkerX><MarkerY>6</MarkerY><MarkerZ>9</MarkerZ></Marker></Marker_Type>
</Marker_Data></CellCounter_Marker_File>"""


def rows(text, **choices):
    return read(text, choices=Choices(**choices)).table.to_numpy().tolist()


def test_images_are_never_merged_in_silence():
    reading = read(PROFILER)
    assert reading.table.to_dict("list") == {"x": [10.5, 30], "y": [20, 40], "type": ["cell", "cell"]}
    assert (reading.export, reading.unit, reading.outline.images) == ("CellProfiler", "pixels", {"1": 2, "2": 1})
    assert any("3 rows in 2 images" in note for note in reading.notes)
    assert rows(PROFILER, image="2") == [[50, 60, "cell"]]
    assert [row[-1] for row in rows(PROFILER, image="all")] == ["1", "1", "2"]


def test_an_unknown_image_lists_the_known_ones():
    with pytest.raises(DataError, match="no image “7”") as caught:
        rows(PROFILER, image="7")
    assert (caught.value.choice, caught.value.options) == ("image", ["1", "2", "all"])


def test_trackmate_starts_at_its_earliest_frame():
    reading = read(TRACKMATE)
    assert rows(TRACKMATE) == [[1.5, 2, "cell"], [3.5, 4, "cell"]]
    assert (reading.export, reading.unit, list(reading.outline.frames)) == ("TrackMate", "um", ["2", "10"])
    assert rows(TRACKMATE, frame="10.0") == [[5.5, 6, "cell"]]


def test_tracked_cells_can_be_counted_into_a_curve():
    assert rows(TRACKMATE, kind="curves") == [["cells", 120, 2], ["cells", 600, 1]]


def test_imagej_results_lose_their_summary_rows():
    text = " \tLabel\tArea\tX\tY\n1\ta.tif:1\t5\t1.250\t2.500\n2\ta.tif:2\t7\t3.750\t4.500\n3\tMean\t6\t2.500\t3.500\n"
    assert rows(text) == [[1.25, 2.5, "cell"], [3.75, 4.5, "cell"]]
    assert read(text).export == "ImageJ results"


def test_row_is_y_and_column_is_x():
    assert rows("time index\tcell row\tcell col\n0\t1.5\t9\n1\t2\t8\n") == [[9, 1.5, "cell"]]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_cell_counter_markers_keep_their_types_and_slices(encoding):
    assert rows(MARKERS.encode(encoding), pixel_size=0.5) == [[1.5, 2, 1, "live"], [2.5, 3, 9, "Type 2"]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MARKERS[:200], "cut short at line 4"),
        (MARKERS.replace(">5<", ">five<"), "Line 6.*“five”"),
        (MARKERS.replace("?>", '?><!DOCTYPE a [<!ENTITY b "c">]>'), "entities"),
        ('<?xml version="1.0"?><other/>', "not from ImageJ's Cell Counter"),
    ],
)
def test_unusable_xml_is_named(text, message):
    with pytest.raises(DataError, match=message):
        read(text)


def test_known_lengths_become_micrometres():
    assert rows("X (mm),Y (mm),Class\n0.5,-2,T\n") == [[500, -2000, "T"]]
    assert rows("X (mm),Y (mm)\n0.5,2\n", length_unit="um") == [[0.5, 2, "cell"]]
    assert rows(PROFILER, pixel_size=2)[0] == [21, 40, "cell"]
    assert read("x,y\n1,2\n").unit is None


def test_a_missing_coordinate_is_reported():
    reading = read("x,y\n1,2\n3,\n5,6\n")
    assert reading.table["x"].tolist() == [1, 5]
    assert "Skipped line 3: a coordinate is missing." in reading.notes


def test_unnamed_columns_that_may_be_either_kind_are_asked_about():
    text = "50,2\n13,40\n27,9\n"
    with pytest.raises(DataError) as caught:
        read(text)
    assert caught.value.choice == "kind"
    assert rows(text, kind="positions")[0] == [50, 2, "cell"]
    assert rows(text, x="2", y="1")[0] == [2, 50, "cell"]
