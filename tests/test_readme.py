import re

from tests.serving import ROOT


def test_the_page_and_the_readme_give_one_time_for_the_first_start():
    def stated(*files):
        text = " ".join(file.read_text(encoding="utf-8") for file in files)
        return set(re.findall(r"first start takes ([^,;.]+)", text))

    assert stated(ROOT / "README.md")
    assert stated(*(ROOT / "assets").rglob("*js")) == stated(ROOT / "README.md")
