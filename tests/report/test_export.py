"""A user's text stays text."""

import csv
import io
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pytest

from smdp.report.export import to_csv, to_latex, to_markdown, write_workbook
from smdp.report.figures import figure_bytes, new_figure, plot_style

NAMES = ["=1+1", "@SUM(A1)", "-2+3", "+x", "<b>&|\\input{x}%$_#", "[a](b)\x07"]
FRAME = pd.DataFrame({"=name": NAMES, "cost": [-1.5] * len(NAMES)})


def test_csv_disarms_formulas_and_leaves_negative_numbers():
    header, *rows = csv.reader(io.StringIO(to_csv(FRAME)))
    assert header == ["'=name", "cost"]
    assert rows[:4] == [[f"'{name}", "-1.5"] for name in NAMES[:4]]


def test_a_workbook_holds_formulas_as_text(tmp_path):
    write_workbook(tmp_path / "book.xlsx", {"a/b.csv": FRAME})
    names = openpyxl.load_workbook(tmp_path / "book.xlsx")["a b"]["A"]
    assert {cell.data_type for cell in names} == {"s"}
    assert [cell.value for cell in names[1:6]] == NAMES[:5]


def test_latex_and_markdown_are_escaped():
    assert r"\textless{}b\textgreater{}\&\textbar{}\textbackslash{}input\{x\}\%\$\_\# & -1.5" in to_latex(
        FRAME
    )
    assert r"| \<b\>\&\|\\input{x}%$\_# | -1.5 |" in to_markdown(FRAME)
    assert r"[a\](b)" in to_markdown(FRAME)


@pytest.mark.parametrize("odd", ["\uffff", "\ufffe", "\udcff", "\x0b"])
def test_a_character_that_xml_cannot_hold_spoils_no_workbook(odd, tmp_path):
    write_workbook(tmp_path / "book.xlsx", {f"a{odd}": pd.DataFrame({"name": [f"x{odd}y"]}, dtype=object)})
    assert openpyxl.load_workbook(tmp_path / "book.xlsx")["a\ufffd"]["A2"].value == "x\ufffdy"


def test_a_character_that_xml_cannot_hold_spoils_no_plot():
    with plot_style():
        figure, panel = new_figure()
        panel.set_title("x\uffffy")
        assert "x\ufffdy" in "".join(ElementTree.fromstring(figure_bytes(figure, "svg")).itertext())


def test_markup_and_like_names_make_a_sound_workbook(tmp_path):
    names = ["<r><t>a & b</r>", "{=1+1}", "http://example.org"]
    write_workbook(tmp_path / "book.xlsx", {name: pd.DataFrame({"name": names}) for name in ("a/b", "A B")})
    book = openpyxl.load_workbook(tmp_path / "book.xlsx")
    assert [[cell.value for cell in sheet["A"][1:]] for sheet in book] == [names] * 2
