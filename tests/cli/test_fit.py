import io
import json

import pandas as pd
import pytest

import cellweb
from cellweb.cli import main


def culture(rate):
    division = {"name": "=division", "cell": "cell", "action": "divide", "rate": rate}
    return {"format": 1, "seeding": [{"put": "cell", "count": 250}], "reactions": [division]}


@pytest.fixture
def files(tmp_path):
    """A count ten times the lattice's, with a day's lag before growth, beside a series that does not grow."""
    table = cellweb.simulate(culture(0.04), until=120, samples=11, seed=1).table
    rows = [f"{time + 24:g};{10 * cells};2500" for time, cells in zip(table["time"], table["cells"], strict=True)]
    (tmp_path / "counts.csv").write_text("\n".join(["Time (h);Control;Treated", "0;2500;2500", *rows]))
    (tmp_path / "model.json").write_text(json.dumps(culture(0.2)))
    return [str(tmp_path / "model.json"), str(tmp_path / "counts.csv")]


def test_the_estimate_goes_to_standard_output_and_the_verdict_beside_it(files, capsys):
    flags = ["--vary", "=division", "--only", "Control", "--since", "24", "--full", "25000", "--quick", "--seed", "1"]
    assert main(["fit", *files, *flags]) == 0
    output, notes = capsys.readouterr()
    assert output.startswith("reaction,estimate,low,high\n'=division,")
    [(_, estimate, low, high)] = pd.read_csv(io.StringIO(output)).to_numpy()
    assert estimate == pytest.approx(0.04, rel=0.1)
    assert low < 0.04 < high
    assert "per hour (95% interval" in notes


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--vary", "divison"], "Did you mean “=division”?"),
        (["--vary", "=division", "--only", "Contrl"], "Did you mean “Control”?"),
        (["--vary", "=division"], "Give the count of a full dish"),
        (["--vary", "=division", "--full", "lots"], "is not a number"),
        (["--vary", "=division", "--since", "500"], "They run from 0 to 144"),
        (["--vary", "=division", "--until", "0"], "two times or more"),
        (["--vary", "=division", "--kind", "positions", "--x", "2", "--y", "3"], "holds cell positions"),
        ([], "--vary"),
    ],
)
def test_bad_input_gets_a_plain_message_and_status_2(files, capsys, flags, message):
    assert main(["fit", *files, *flags]) == 2
    output, notes = capsys.readouterr()
    assert not output
    assert message in notes.splitlines()[-1]
