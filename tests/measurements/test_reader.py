import random

import numpy as np

from cellweb.measurements import Choices, DataError, read

SAMPLES = [
    b"Title\ntime (h),A,B\n0,650,640\n12.5,1740,700\n24,11197,1020\n",
    b"well;rep;Day;confluence\nA;1;Day 0;5,5\nA;2;Day 0;6\nA;1;Day 1;9,25\n",
    b"Date Time\tElapsed\tB2\n23.06.2016 18:00:00\t0\t2\n23.06.2016 20:00:00\t2\t5\n",
    b"date,time,n\n2025-01-30,8:00,5\n2025-01-31,9:30,9\n",
    b"Well,0 h,24 h\nA1,5,9\nA2,6,11\n",
    b"ImageNumber,frame,x (mm),y,z,type\n1,0,1.5,2,3,a\n2,1,4,5,6,b\n",
    b"0 5\n1 9\n2 20\n",
    b"<CellCounter_Marker_File><Marker_Data><Marker_Type><Type>1</Type><Marker><MarkerX>3</MarkerX>"
    b"<MarkerY>4</MarkerY></Marker></Marker_Type></Marker_Data></CellCounter_Marker_File>",
]
PIECES = [b"", b"\xff", b"\0", b"\n", b"\t", b" ", *b', ; " . - % # : 0 1e999 nan time x h 1,234 9/9/9999'.split()]
CORRECTIONS = [
    *[{}] * 8,
    {"kind": "curves"},
    {"kind": "positions"},
    {"header_row": 0},
    {"header_row": 2},
    {"time": "2", "combine": "sum"},
    {"values": ["1", "2"], "series": ["1"]},
    {"x": "1", "y": "2", "z": "3", "pixel_size": 2, "frame": "all"},
    {"decimal": "comma", "separator": "space"},
    {"encoding": "utf-16"},
]


def mangled(generator):
    data = generator.choice(SAMPLES)
    for _ in range(generator.randint(1, 4)):
        start = generator.randrange(len(data) + 1)
        data = data[:start] + generator.choice(PIECES) + data[start + generator.choice([0, 0, 1, 3, 20]) :]
    return data, Choices(**generator.choice(CORRECTIONS))


def test_a_mangled_file_gives_finite_numbers_or_a_data_error():
    generator = random.Random(7)
    results = 0
    for _ in range(600):
        data, choices = mangled(generator)
        try:
            table = read(data, choices=choices).table
        except DataError:
            continue
        results += 1
        assert len(table), data
        assert np.isfinite(table.filter(["time", "value", "x", "y", "z"]).to_numpy()).all(), data
    assert 60 < results < 540


def test_random_curves_survive_every_way_of_writing_numbers():
    generator = random.Random(11)
    for _ in range(100):
        separator, decimal, thousands = generator.choice([",.", ";,.", ";, ", "\t.,", "\t,.", ";.'"]).ljust(3, "_")
        marks = str.maketrans({".": decimal, ",": thousands.strip("_")})
        values = [round(10 ** generator.uniform(0, 7), 2) for _ in range(generator.randint(1, 6))]
        lines = [f"{time}{separator}{f'{value:,.2f}'.translate(marks)}" for time, value in enumerate(values)]
        text = "\n".join([f"time{separator}count", *lines])
        assert read(text).table["value"].tolist() == values, text
