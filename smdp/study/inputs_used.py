"""The settings that a command read, for its report and workbook."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from smdp.inputs.settings import in_effect
from smdp.inputs.toml import flatten, widening
from smdp.network.settings import ONLY_FOR
from smdp.study.loading import Study


def inputs_table(study: Study, command: str, read: Sequence[str]) -> pd.DataFrame:
    """Each setting in effect, and whether it was given, assumed or left at its default.

    ``read`` names the tables, or the single dotted keys, that the command reads.
    """
    given, wanted = dict(flatten(study.given())), {"name", "currency", *read}
    others = {f"network.{key}" for owner, keys in ONLY_FOR.items() if owner != command for key in keys}
    files = _from_study_folder(study)
    rows = [
        (
            key,
            _as_written(value, files),
            "assumed" if study.is_assumed(key) else "given" if key in given else "default",
        )
        for key, value in flatten(in_effect(study))
        if value not in (None, [])
        and not wanted.isdisjoint(widening(key))
        and others.isdisjoint(widening(key))
    ]
    return pd.DataFrame(rows, columns=["setting", "value", "source"])


def _from_study_folder(study: Study) -> dict[str, str]:
    """Short names for the files in the study's folder: a report's readers have other folders."""
    own, *named = study.inputs()
    if own is None:
        return {}
    folder = own.parent.resolve()
    inside = [path for path in named if path is not None and path.is_relative_to(folder)]
    return {str(path): path.relative_to(folder).as_posix() for path in inside}


def _as_written(value: Any, files: Mapping[str, str]) -> str:
    """A value as a study writes it, but text without its quotes and a list of one text as that text."""
    if isinstance(value, list) and all(isinstance(each, str) for each in value):
        value = value[0] if len(value) == 1 else [files.get(each, each) for each in value]
    return files.get(value, value) if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
