"""Input that would take all the time or memory is refused by a stated limit."""

import pytest

from smdp import InputError, load_study
from smdp.inputs.toml import read_toml
from tests.arrays import PAPER
from tests.running import refusal

DEEP = {
    "key": "a" + ".a" * 3000 + " = 1",
    "heading": "[a" + ".a" * 3000 + "]",
    "quoted and spaced": "a" + " . '='" * 3000 + " = 1",
    "inline": "x = { a" + ".a" * 3000 + " = 1 }",
    "after a string": 'x = """\n#"""\na' + ".a" * 3000 + " = 1",
    "lists": "x = " + "[" * 3000 + "]" * 3000,
    "a little of each": "x = " + ("{ a" + ".a" * 20 + " = ") * 100 + "1" + " }" * 100,
}


@pytest.mark.parametrize("text", DEEP.values(), ids=DEEP)
def test_a_deep_key_is_refused(text, tmp_path):
    (tmp_path / "study.toml").write_text(f"{text}  # assumed, as is every a below\n")
    assert "limit of 32 levels" in refusal("simulate", tmp_path / "study.toml")


def test_a_very_deep_key_is_refused_before_it_is_parsed(tmp_path, monkeypatch):
    (tmp_path / "study.toml").write_text("name = 'x'\na" + ".a" * 40_000 + " = 1")
    monkeypatch.delattr("tomllib.loads")
    with pytest.raises(InputError, match=r"line 2: .* limit of 32 levels"):
        load_study(tmp_path / "study.toml")


def test_a_deep_change_is_refused():
    with pytest.raises(InputError, match="limit of 32 levels"):
        load_study(PAPER, ["farm" + ".a" * 3000 + "=1"])


def test_dots_in_text_comments_and_numbers_are_no_levels(tmp_path):
    dots = "a." * 50
    text = f"# {dots}\na = \"{dots}\\\"{dots}\"\nb = '''\n{dots}'\n{dots}'''\n"
    text += f"c = [{'0.5, ' * 50}] # it's assumed"
    (tmp_path / "study.toml").write_text(text)
    document = read_toml(tmp_path / "study.toml")
    assert (document.values["c"], document.assumed) == ([0.5] * 50, {"c"})


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("a," * 600_000, "line 2: it is longer than the limit of 1,000,000 characters"),
        ("\n" * 10_000_001, "more than the limit of 10,000,000 lines"),
    ],
    ids=["one line", "many lines"],
)
def test_a_table_beyond_its_limits_is_refused(body, message, tmp_path):
    (tmp_path / "model.csv").write_text(f"state,action,next_state,probability,time,cost\n{body}")
    assert message in refusal("solve", tmp_path / "model.csv")
