"""A policy file, or the best policy of a results folder, priced on a study's record."""

from __future__ import annotations

import math
from pathlib import Path

import pandas as pd

from smdp.commands.replay.result import PolicyReplay
from smdp.inputs.settings import HOURS_PER_YEAR
from smdp.lifetime.farm.cases import run_life
from smdp.lifetime.farm.logbook import campaigns
from smdp.lifetime.farm.settings import BASE_CASE
from smdp.maintenance.farm.lives import Priced, few_lives, live_through
from smdp.maintenance.farm.policy import FarmPolicy
from smdp.maintenance.policy.comparison import PolicyCost
from smdp.maintenance.policy.policy import Policy
from smdp.maintenance.policy.replay import BATCHES
from smdp.run.command import require_csv_name, write_csv
from smdp.run.given_policy import farms_under, replay_under
from smdp.run.result import record_summary
from smdp.run.stored import Results, StoredRun, opened_policy
from smdp.run.workers import Progress, Workers
from smdp.study.array import TecProblem
from smdp.study.farm import FarmProblem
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
        result = (_replay_farm if loaded.is_farm else _replay_array)(loaded, given, progress)
    if out is not None:
        own = given.inputs if isinstance(given, StoredRun) else [given] if isinstance(given, Path) else []
        write_csv(result.campaigns, Path(out), [*own, *loaded.inputs()])
    return result


def _replay_array(study: Study, given: object, progress: Progress | None) -> PolicyReplay:
    problem = TecProblem.of(study)
    replay, notes = replay_under(given, problem, progress)
    hindsight = problem.hindsight(replay.cost_per_hour, [replay])
    notes += [*problem.notes, *([problem.no_hindsight] if math.isnan(hindsight) else [])]
    if not problem.asset.detailed:
        notes.append('Replay follows the detailed rules, although model.kind is "published".')
    years = BATCHES * problem.replayer.batch_hours / HOURS_PER_YEAR
    return _result(problem, replay, years, replay.campaigns, notes, hindsight)


def _replay_farm(study: Study, given: object, progress: Progress | None) -> PolicyReplay:
    problem = FarmProblem.on_record(study)
    farms, notes = farms_under(given, study, {BASE_CASE: problem.farm}, problem.record, problem.weather)
    farm, workers = farms[BASE_CASE], Workers(None, progress=progress)
    with workers.connected():
        priced = Priced(farm, live_through([farm], problem.weather, study, workers)[0])
    first = next(run_life([farm], problem.weather, study.weather.seed, 0))
    notes += [*problem.weather_notes, *problem.input_notes, *few_lives(study)]
    notes += [f"Warning: {each}" for each in priced.warnings]
    years = study.weather.realizations * farm.settings.years
    return _result(problem, priced, years, campaigns(farm, first.log, first.start), notes)


def _result(
    problem: TecProblem | FarmProblem,
    cost: PolicyCost,
    years: float,
    listed: pd.DataFrame,
    notes: list[str],
    hindsight: float = math.nan,
) -> PolicyReplay:
    return PolicyReplay(
        cost_per_hour=cost.cost_per_hour,
        half_width=cost.half_width,
        interval=(cost.cost_per_hour - cost.half_width, cost.cost_per_hour + cost.half_width),
        parts=cost.parts,
        availability=cost.availability,
        campaigns_per_year=cost.yearly_campaigns,
        hindsight_per_hour=hindsight,
        years=years,
        campaigns=listed,
        currency=problem.study.currency,
        record=None if problem.record is None else record_summary(problem.record),
        notes=tuple(notes),
    )
