"""Pretend that every day was an event, and compare each baseline with what was really used."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np
import pandas as pd

from drlib.baselines import engine
from drlib.baselines.grid import Grid
from drlib.baselines.named import get_rule
from drlib.baselines.rules import Rule
from drlib.baselines.selection import mean_of
from drlib.errors import InputError, check_choice, check_count, check_flag
from drlib.series import as_dates, check_portfolio, check_series
from drlib.series.calendar import Dates
from drlib.series.checks import as_portfolio
from drlib.series.clock import TimeOfDay, daily_window, hour_of_day

Window = tuple[TimeOfDay, TimeOfDay]
Rules = Rule | str | Iterable[Rule | str] | Mapping[str, Rule | str]

# Operator: the measure that it tests, and the limit.
PASS_MARKS = MappingProxyType(
    {"pjm": ("rrmse", 0.20), "kpx": ("rrmse", 0.30), "rte": ("relative_mae", 0.35)}
)
READINGS_A_CHUNK = 200_000  # small enough for a chunk's arrays to stay near the processor's cache
CHUNKS_IN_FLIGHT = 16


@dataclass(frozen=True)
class Trial:
    """What a back-test holds the same for every rule and meter."""

    window: Window
    holidays: pd.DatetimeIndex
    event_days: pd.DatetimeIndex
    temperature: pd.Series | None = None
    days: str = "working"

    def __post_init__(self) -> None:
        check_choice("days", self.days, ["working", "all"])
        start, end = daily_window("window", self.window)
        if start == end:
            raise InputError("The window is empty: it ends when it starts.")

    def run(
        self, loads: pd.DataFrame, rules: Iterable[Rule]
    ) -> tuple[pd.DatetimeIndex, np.ndarray, list[np.ndarray]]:
        """The days, the metered load and each rule's baseline, as (meter, day, slot)."""
        grid = Grid.of(loads, self.holidays, self.event_days, self.temperature)
        start, end = (grid.slots(hour_of_day(time), "The window") for time in self.window)
        end += grid.slots_a_day * (end <= start)
        days = np.flatnonzero(~grid.event & (grid.working | (self.days == "all")))
        if not len(days):
            raise InputError("The load has no working day to test. Give it more days.")
        found = [
            engine.baselines(grid, days, engine.Slots.of(grid, rule, start, end), rule)
            for rule in rules
        ]
        return grid.dates[days], grid.read(days, np.arange(start, end)), found


def backtest(
    loads: pd.Series | pd.DataFrame,
    rules: Rules,
    *,
    window: Window = ("17:00", "19:00"),
    holidays: Dates = (),
    event_days: Dates = (),
    temperature: pd.Series | None = None,
    days: str = "working",
    same_days: bool = False,
    executor: Executor | None = None,
    chunk: int | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> pd.DataFrame:
    """Score `rules` on every "working" day (or "all" `days`) that was not a real event.

    The result has a row for each rule and meter. `events` counts the days that had both readings
    and a baseline; `same_days` keeps only those on which every rule had one. `bias` (baseline
    less load), `mae` and `rmse` are in kWh an interval. `relative_bias`, `relative_mae` and
    `rrmse` divide them by `mean_load`, the mean absolute load, so a solar home's imports and
    exports do not cancel. They are NaN for a meter that used nothing. `passes_pjm`, `passes_kpx`
    and `passes_rte` apply PASS_MARKS.

    Meters go `chunk` at a time, to `executor` if given; `progress(done, total)` follows them.
    """
    loads, named = as_portfolio(loads), name_rules(rules)
    check_flag("same_days", same_days)
    if not (executor is None or hasattr(executor, "submit")):
        raise InputError("executor must be None or a pool, such as ProcessPoolExecutor().")
    if not (progress is None or callable(progress)):
        raise InputError("progress must be None or a function of (done, total).")
    trial = Trial(window, as_dates(holidays), as_dates(event_days, "event_days"), temperature, days)
    size = max(READINGS_A_CHUNK // len(loads), 1) if chunk is None else chunk
    size, total = check_count("chunk", size, 1), loads.shape[1]
    jobs = (
        (loads.iloc[:, first : first + size], list(named.values()), trial, same_days)
        for first in range(0, total, size)
    )
    parts = []
    for part in _run(jobs, executor):
        parts.append(part)
        if progress:
            progress(min(len(parts) * size, total), total)

    events, mean_load, bias, mae, square = np.concatenate(parts, axis=-1).reshape(5, -1)
    if not events.any():
        needed = min(rule.days.needed for rule in named.values())
        raise InputError(
            f"No day could be tested: the load covers {len(np.unique(loads.index.date))} days, "
            f"and a baseline needs at least {needed} earlier like days with readings in the window."
        )
    scale = np.where(mean_load > 1e-9, mean_load, np.nan)
    table = pd.DataFrame(
        {
            "rule": np.repeat(list(named), total),
            "meter": list(loads.columns) * len(named),
            "events": events.astype(int),
            "mean_load": mean_load,
            "bias": bias,
            "mae": mae,
            "rmse": np.sqrt(square),
            "relative_bias": bias / scale,
            "relative_mae": mae / scale,
            "rrmse": np.sqrt(square) / scale,
        }
    )
    for operator, (measure, limit) in PASS_MARKS.items():
        table[f"passes_{operator}"] = table[measure] <= limit
    return table


def replay(
    load: pd.Series,
    rule: Rule | str,
    *,
    window: Window = ("17:00", "19:00"),
    holidays: Dates = (),
    event_days: Dates = (),
    temperature: pd.Series | None = None,
) -> pd.DataFrame:
    """The days behind a back-test: `baseline` and `actual` kWh in the window, a row a day."""
    rule, loads = get_rule(rule), check_series(load, "The load").to_frame()
    trial = Trial(window, as_dates(holidays), as_dates(event_days, "event_days"), temperature)
    dates, actual, (baseline,) = trial.run(loads, [rule])
    totals = {"baseline": baseline[0].sum(axis=-1), "actual": actual[0].sum(axis=-1)}
    table = pd.DataFrame(totals, dates.rename("day")).dropna()
    if table.empty:
        raise InputError(
            f"{rule.name} gives no baseline on any day: it needs {rule.days.needed} earlier "
            "like days with readings in the window."
        )
    return table


def _score(loads: pd.DataFrame, rules: list[Rule], trial: Trial, same_days: bool) -> np.ndarray:
    """Days tested, mean load, bias, MAE and mean square error, as (measure, rule, meter)."""
    _, actual, found = trial.run(check_portfolio(loads), rules)
    error = np.array(found) - actual
    tested = ~np.isnan(error).any(axis=-1)
    if same_days:
        tested &= tested.all(axis=0)
    measures = [np.broadcast_to(abs(actual), error.shape), error, abs(error), error**2]
    return np.array([tested.sum(axis=-1), *(mean_of(x.mean(axis=-1), tested) for x in measures)])


def _run(jobs: Iterable[tuple], executor: Executor | None) -> Iterator[np.ndarray]:
    if executor is None:
        yield from (_score(*job) for job in jobs)
        return
    waiting: deque[Future[np.ndarray]] = deque()
    for job in jobs:  # Executor.map would copy every chunk at once
        waiting.append(executor.submit(_score, *job))
        if len(waiting) >= CHUNKS_IN_FLIGHT:
            yield waiting.popleft().result()
    while waiting:
        yield waiting.popleft().result()


def name_rules(rules: Rules) -> dict[str, Rule]:
    """One rule or several, by the names under which they are reported."""
    if isinstance(rules, Mapping):
        pairs = list(rules.items())
    else:
        listed = list(rules) if np.iterable(rules) and not isinstance(rules, str) else [rules]
        pairs = [(rule.name if isinstance(rule, Rule) else rule, rule) for rule in listed]
    named = {name: get_rule(rule) for name, rule in pairs}
    if not named:
        raise InputError("Give at least one rule to test.")
    if len(named) < len(pairs):
        raise InputError("Two rules share a name. Give each its own, or pass a dict of them.")
    return named
