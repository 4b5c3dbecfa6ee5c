"""Input that would take all the time or memory is refused by a stated limit."""

import pytest

from smdp import InputError, Study, load_study
from smdp.inputs.schema import alternatives, field_type
from smdp.inputs.toml import read_toml
from tests.arrays import PAPER
from tests.conftest import ROOT
from tests.running import refusal
from tests.study_page import tables_within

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


def numbers_of(table=Study, path=""):
    """Each key that takes a number, with the bounds on it."""
    for name, field in table.model_fields.items():
        for kind, marks in alternatives(field_type(field)):
            if kind in (int, float):
                yield (
                    f"{path}{name}",
                    {key for key in ("ge", "gt", "le", "lt") for m in marks if hasattr(m, key)},
                )
        for place, inner in tables_within(field_type(field), f"{path}{name}"):
            yield from numbers_of(inner, f"{place}.")


def test_every_number_of_a_study_has_a_stated_least_and_most():
    found = dict(numbers_of())
    assert {"farm.vessels.NAME.teams", "degrade.net.places.NAME.cost_per_hour"} < found.keys()
    assert [key for key, bounds in found.items() if {bound[0] for bound in bounds} != {"g", "l"}] == []


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("farm.vessels.ship.charter_after_jobs", 10**9, "at most 100,000"),
        ("farm.vessels.ship.mobilization_days", 1e6, "at most 3,650"),
        ("farm.components.Nacelle.procurement_hours", 1e9, "at most 87,600"),
        ("farm.vessels", {str(n): {} for n in range(101)}, "101 entries. Give at most 100"),
        ("name", "x" * 10_001, "at most 10000 characters"),
    ],
)
def test_a_key_beyond_its_limit_is_refused_by_name(key, value, message):
    with pytest.raises(InputError, match=rf"{key}.*{message}"):
        load_study(ROOT / "tests/stored/1.1.0/farm.toml", {key: value})


def test_more_spares_than_the_decision_model_holds_are_refused_at_once(tmp_path):
    study, spares = ROOT / "tests/stored/1.1.0/lives.toml", "farm.components.Nacelle.spares"
    message = refusal("optimize", study, "--set", f"{spares}=1000", "--out", tmp_path / "out")
    assert spares in message and "at most 100 spares" in message and "Finding" not in message
