"""A policy file, or the best policy of a results folder, priced on a study's record."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from smdp.commands.optimize.planning import CALENDAR, PLANNER, price_planner, tide_warning
from smdp.commands.optimize.stored import Results, StoredRun, as_written, opened_policy
from smdp.commands.replay.farm import replay_farm
from smdp.commands.replay.result import PolicyReplay
from smdp.inputs.errors import InputError
from smdp.inputs.settings import HOURS_PER_YEAR
from smdp.maintenance.farm.policy import FarmPolicy
from smdp.maintenance.planner.induction import UnsettledError
from smdp.maintenance.planner.planner import Planner
from smdp.maintenance.planner.refitting import changed_timing, refitted
from smdp.maintenance.policy.files import policy_for, read_policy, require_same_array
from smdp.maintenance.policy.policy import Policy
from smdp.maintenance.policy.replay import BATCHES, Replay
from smdp.run.command import require_csv_name, write_csv
from smdp.run.result import record_summary
from smdp.run.workers import Progress, Workers
from smdp.study.array import TecProblem
from smdp.study.loading import Changes, FilePath, RecordLike, Study, StudyLike, load_study


def replay(
    study: StudyLike,
    policy: Results | pd.DataFrame | Policy | FarmPolicy,
    out: FilePath | None = None,
    *,
    settings: Changes = (),
    record: RecordLike | None = None,
    progress: Progress | None = None,
) -> PolicyReplay:
    """Price a policy on the study's record.

    An array is followed over the record, repeated, for many years of random failures. A farm is priced by
    simulated lives on the record.

    Parameters
    ----------
    study
        A study file, its tables as a dict, or a `Study`.
    policy
        A policy file, a DataFrame with its columns (``failed`` and ``replace`` are enough for an array), or
        a policy from `optimize`. A results folder or a result stands for its best policy, which may be the
        planner.
    out
        A CSV file for the campaigns of one pass of the record, or of one life.
    settings
        Keys of the study to change, such as ``{"array.platforms": 4}``. None removes a key.
    record
        Weather to use in place of the study's. Years that the policy was not fitted to are the fairest test.
    progress
        Called with a stage, the pieces done and the pieces in all.

    Returns
    -------
    PolicyReplay
        The replayed cost, its 95% interval and its breakdown.

    Raises
    ------
    InputError
        If the policy cannot be read, or was made for another array or farm.

    Examples
    --------
    >>> import pandas as pd
    >>> import smdp
    >>> wait_for_three = pd.DataFrame({"failed": [3], "replace": ["all"]})
    >>> result = smdp.replay(smdp.init("paper", "de-nie"), wait_for_three, settings={"replay.years": 50})
    >>> list(result.breakdown)
    ['vessel', 'waiting', 'spares', 'lost_revenue']
    >>> round(result.availability, 2)
    0.98
    """
    loaded = load_study(study, settings, record)
    require_csv_name(out)
    given = opened_policy(policy)
    with loaded.placing_errors():
        result = (replay_farm if loaded.is_farm else replay_policy)(loaded, given, progress)
    if out is not None:
        own = given.inputs if isinstance(given, StoredRun) else [given] if isinstance(given, Path) else []
        write_csv(result.campaigns, Path(out), [*own, *loaded.inputs()])
    return result


def replay_policy(
    study: Study,
    given: Path | pd.DataFrame | StoredRun | Policy | FarmPolicy,
    progress: Progress | None = None,
) -> PolicyReplay:
    problem = TecProblem.of(study)
    if isinstance(given, FarmPolicy):
        raise InputError("the policy", "it was made for a farm", "Replay it with its own study.")
    if isinstance(given, StoredRun):
        replay, notes = _replay_folder(problem, given, progress)
        notes += tuple(given.warnings)
        with as_written(given.folder):
            if given.summary["record"]["sha256"] == problem.record.digest():
                notes += (
                    "The policy was fitted to this record. Other years, by --record, are a fairer test.",
                )
    else:
        replay, notes = problem.replayer.replay(policy_for(given, problem.asset)), ()
    hindsight = problem.hindsight(replay.cost_per_hour, [replay])
    notes += problem.notes + (problem.no_hindsight,) * math.isnan(hindsight)
    if not problem.asset.detailed:
        notes += ('Replay follows the detailed rules, although model.kind is "published".',)
    return PolicyReplay(
        cost_per_hour=replay.cost_per_hour,
        half_width=replay.half_width,
        interval=(replay.cost_per_hour - replay.half_width, replay.cost_per_hour + replay.half_width),
        parts=replay.parts,
        availability=replay.availability,
        campaigns_per_year=replay.campaigns_per_year,
        hindsight_per_hour=hindsight,
        years=BATCHES * problem.replayer.batch_hours / HOURS_PER_YEAR,
        campaigns=replay.campaigns,
        currency=study.currency,
        record=record_summary(problem.record),
        notes=notes,
    )


def _replay_folder(
    problem: TecProblem, run: StoredRun, progress: Progress | None
) -> tuple[Replay, tuple[str, ...]]:
    if run.is_farm:
        raise InputError(
            run.folder,
            "these are the results of a farm, not of an array",
            "Replay them with their own study.",
        )
    array = run.study.need("array")
    require_same_array(problem.asset, array.platforms, array.tecs_per_platform)
    if not run.planner_leads or (planner := run.planner()) is None:
        table = "policies/recommended.csv"
        note = f"The policy is {run.folder / table if run.inputs else 'the recommended table of the result'}."
        return problem.replayer.replay(read_policy(run.source(table), problem.asset)), (note,)
    if lacking := [name for name in planner.climate.weather if name not in problem.record.present]:
        cause = f"its planner goes by {lacking[0]}, which {problem.record.source} lacks"
        raise InputError(run.folder, cause, "Replay it on a record that has it.")
    refits = []
    if changed := changed_timing(planner.asset.timing, problem.asset.timing):
        asset = replace(problem.asset, aggregated=planner.asset.aggregated)
        usual = math.ceil(planner.sizes[-1] / 4)  # The references reach to four times the usual campaign.
        fit = partial(Planner.on_climate, asset, planner.climate, planner.tide, planner.cap, usual)
        planner = refitted(planner, fit, asset.variables, problem.study.forecast, run.folder)
        refits = [f"The planner is fitted again, for the change to {changed}."]
    try:
        planned = price_planner(problem, planner, Workers(1, progress=progress))
    except UnsettledError:
        cause = "its planner's costs do not settle on this record's dates"
        raise InputError(run.folder, cause, "Replay it on a longer record.") from None
    level = "with the forecast" if CALENDAR in planned.compared else "by the calendar alone"
    notes = [f"The policy is the planner of {run.folder}, {level}.", *refits]
    if "current" in problem.record.present:
        cycle = problem.replayer.cycle
        recorded = cycle.slice(0, cycle.hours).values["current"]
        notes += tide_warning(planned.dates.tide, recorded, planner.climate.tide_error)
    return planned.compared[PLANNER].replay, tuple(notes)
