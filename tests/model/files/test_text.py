import csv
import io
import random

import numpy as np
import pandas as pd
import pytest

from cellweb.model.files.text import decode, spreadsheet_safe, to_csv

TEXT = "Zeit (h);Größe (µm)\n0;12,5 €\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
def test_unicode_is_recognised_with_or_without_a_mark(encoding, mark):
    assert decode((mark + TEXT).encode(encoding)) == (TEXT, encoding)


def test_other_bytes_are_read_as_western_european():
    assert decode(TEXT.encode("cp1252")) == (TEXT, "cp1252")
    assert decode(b"\xb5m \x81") == ("µm \x81", "latin-1")


def test_one_damaged_byte_spoils_only_itself():
    assert decode(TEXT.encode() + b"\xe9") == (TEXT + "\ufffd", "utf-8")


def test_any_bytes_give_text_that_can_be_written_again():
    generator = random.Random(1)
    for _ in range(500):
        mark = generator.choice([b"", b"\xff\xfe", b"\xfe\xff", b"\xef\xbb\xbf", b"\xff\xfe\0\0"])
        data = bytes(generator.choices(b"\0\0a\xd8\xff\x81", k=generator.randrange(12)))
        text, _ = decode(mark + data)
        assert text.encode().decode() == text


@pytest.mark.parametrize("text", ["=cmd()", "+1+1", "-A1", "@SUM(A1)", "\t=1", "\r=1", "  =1"])
def test_formulas_become_text(text):
    assert spreadsheet_safe(text) == "'" + text


@pytest.mark.parametrize("text", ["", "tumour", "CD8+", "a=b"])
def test_ordinary_names_are_untouched(text):
    assert spreadsheet_safe(text) == text


def test_csv_guards_text_and_leaves_numbers_exact():
    frame = pd.DataFrame({"=a": ["@b", None], "value": [-(0.1 + 0.2), None], "count": [-1, 2]})
    assert to_csv(frame) == "'=a,value,count\n'@b,-0.30000000000000004,-1\n,,2\n"


def test_csv_keeps_separators_inside_their_cell():
    names = ['a,"b"', "c\nd", "e\r=f"]
    rows = csv.reader(io.StringIO(to_csv(pd.DataFrame({"name": names})), newline=""))
    assert [row[0] for row in rows] == ["name", *names]


def test_plain_columns_are_written_as_their_frame_is():
    table = {"=a": np.array(["@b", "β"]), "value": np.array([np.nan, 0.1 + 0.2]), "count": np.array([-1, None])}
    assert to_csv(table) == to_csv(pd.DataFrame(table)) == "'=a,value,count\n'@b,,-1\nβ,0.30000000000000004,\n"
