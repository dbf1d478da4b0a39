"""A fit as an experiment: rounds of runs, each round closer to the measurements."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cellweb.experiments import arguments
from cellweb.experiments.batches import BatchSizes, packed
from cellweb.experiments.ensembles import with_method
from cellweb.experiments.execution.pools import Cancelled, Pool
from cellweb.experiments.experiment import Arrays, Experiment
from cellweb.experiments.variables import Variable
from cellweb.fitting import verdicts
from cellweb.fitting.data.curves import SERIES, Curves
from cellweb.fitting.data.observations import MOST_CULTURES, Array
from cellweb.fitting.inference import outcomes
from cellweb.fitting.inference.diagnosis import Diagnosis
from cellweb.fitting.inference.likelihood import Likelihood, Runs
from cellweb.fitting.inference.outcomes import Outcome
from cellweb.fitting.inference.search import Plan, Region
from cellweb.fitting.problem.candidates import Candidates
from cellweb.fitting.problem.problem import Problem
from cellweb.model.files import to_document
from cellweb.model.schema import Model

CANDIDATES, QUICK = 200, 100  # runs in a condition's region after a round; three times as many after the last
_MOST_SHARES = 30  # more conditions than this have to share that many times one condition's runs
_DRAWS, _LAST_DRAWS = 300, 2000
_MOST_RECORDED = 50_000  # measurements
_BAND_TIMES, _BAND_STARTS = 61, 3


class Fit(Experiment):
    """`varied` holds rates, and perhaps the initial density. Otherwise each run starts from the first measurement,
    or, without `from_first_count`, as the model is seeded.

    `total` falls as runs turn out not to be needed. Until `done` reaches it, the results are those of the last whole
    round, and rougher than they will be.
    """

    def __init__(
        self,
        model: Any,
        curves: Curves,
        varied: Sequence[Variable],
        seed: Any = None,
        method: Any = None,
        from_first_count: bool = True,
        candidates: Any = CANDIDATES,
    ) -> None:
        self.problem = problem = Problem(with_method(model, method), curves, list(varied), from_first_count)
        self.conditions = list(problem.conditions)  # one without a name, unless the curves are fitted `by` a column
        self.seed = arguments.seed_for(problem.model, seed)
        size = arguments.whole("candidates", candidates, QUICK, 4000)
        self.rounds = [size] * (4 + problem.box.shape[1]) + [3 * size]
        self._shares = min(_MOST_SHARES, len(self.conditions))
        self._band_starts = {name: _alike(firsts) for name, firsts in problem.firsts.items()}
        self._band_runs = int(np.clip(600 // len(self.conditions), 10, 100))
        self.total = sum(self.rounds) * self._shares + self._band_runs * sum(map(len, self._band_starts.values()))
        self.outcomes: dict[str, Outcome] = {}  # replaced whole, so that a reader never sees half a round

    def compute(self, pool: Pool) -> None:
        problem = self.problem
        random = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(0, 0)))
        regions = {name: Region.whole(random, problem.box, firsts) for name, firsts in problem.firsts.items()}
        planned = Plan(np.empty((0, problem.box.shape[1])), np.empty((0, problem.seeds.sum())))
        sizes = np.empty((0, len(problem.grid.times), len(problem.targets)))
        for number, size in enumerate(self.rounds, 1):
            added = self._plan(random, regions, planned, size)
            self.total -= size * self._shares - len(added)
            planned += added
            sampled = self._simulate(pool, added, problem.grid.samples)[0]
            sizes = np.concatenate([sizes, problem.grid.averaging @ sampled])
            found: dict[str, Outcome] = {}
            for name in self._in_order:
                if pool.stop.is_set():
                    raise Cancelled
                near = regions[name].nearest(planned, size // 3)
                runs = Runs(planned.points[near], planned.firsts[near], sizes[near])
                observed = problem.conditions[name], problem.firsts[name], problem.seeds
                likelihood = Likelihood(*observed, runs, problem.transform, problem.chance)
                last, score = number == len(self.rounds), self._with_shared_scale(likelihood, found)
                points = regions[name].posterior(random, score, _LAST_DRAWS if last else _DRAWS)
                best = points[score(points).argmax()]
                if last:
                    found[name] = self._concluded(pool, random, name, likelihood, points, best)
                else:
                    found[name] = self._interim(random, likelihood, runs, points, best)
                    regions[name] = regions[name].narrowed(random, points, but_last=bool(problem.strips))
                pool.on_progress()
            self.outcomes = {name: found[name] for name in self.conditions}

    def _plan(self, random: np.random.Generator, regions: dict[str, Region], planned: Plan, size: int) -> Plan:
        """The runs that the regions lack. What is planned for one counts for all the others that hold it."""
        before = len(planned)
        for region in regions.values():
            planned += region.lacking(random, planned, size)
        return planned[before + random.permutation(len(planned) - before)[: size * self._shares]]

    @cached_property
    def _in_order(self) -> list[str]:
        """The condition that comes nearest to filling the dish says most about the scale, and goes first."""
        return sorted(self.conditions, key=lambda name: -self.problem.conditions[name].means.mean(axis=0).max())

    def _with_shared_scale(self, likelihood: Likelihood, found: dict[str, Outcome]) -> Callable[[Array], Array]:
        if not (found and self.problem.scale.is_fitted):
            return likelihood
        known = found[self._in_order[0]].points[:, -1]
        return lambda points: likelihood(points) - ((points[:, -1] - known.mean()) / (known.std() + 1e-6)) ** 2 / 2

    def _interim(
        self, random: np.random.Generator, likelihood: Likelihood, runs: Runs, points: Array, best: Array
    ) -> Outcome:
        diagnosis = Diagnosis(likelihood, best)
        nearest = (((runs.points - best) / (points.std(axis=0) + 1e-9)) ** 2).sum(axis=1).argsort()[:25]
        band = outcomes.band_of(random, likelihood, diagnosis, runs.sizes[nearest])
        return Outcome(points, diagnosis.noise, self.problem.grid.times, band[:, None])

    def _concluded(
        self, pool: Pool, random: np.random.Generator, name: str, likelihood: Likelihood, points: Array, best: Array
    ) -> Outcome:
        problem, diagnosis, cultures = self.problem, Diagnosis(likelihood, best), likelihood.observed.cultures
        rates = [number for number, variable in enumerate(problem.varied) if variable.kind == "rate"]
        spreads = {number: diagnosis.spread(number) for number in rates if len(cultures) > 1}
        disagreement = outcomes.disagreement(problem, cultures, spreads, points)
        miss = "" if disagreement else outcomes.miss(problem, likelihood, diagnosis, best)
        points = outcomes.widened(points, spreads, problem.box)
        times = np.linspace(problem.start.at, problem.grid.samples[-1], _BAND_TIMES)
        times = problem.grid.times if problem.strips else times
        firsts = np.concatenate([random.choice(alike, self._band_runs) for alike in self._band_starts[name]])
        sizes, endings = self._simulate(pool, Plan(random.choice(points, len(firsts)), firsts), times)
        parts = np.split(sizes, len(self._band_starts[name]))
        band = np.stack([outcomes.band_of(random, likelihood, diagnosis, part) for part in parts], axis=1)
        return Outcome(points, diagnosis.noise, times, band, disagreement, miss, endings)

    def _simulate(self, pool: Pool, plan: Plan, times: Array) -> tuple[Array, np.ndarray]:
        """The sizes, as [run, time, target], and the reason for which each run ended early."""
        problem, offset, batch_sizes = self.problem, self.done, BatchSizes(pool)
        settings = problem.settings(plan.points, plan.firsts)
        varied = [variable for variable in problem.varied if variable.kind != "density"]
        shared = packed(problem.simulated), varied, problem.start, problem.targets, self.seed, times
        cells, reasons = np.empty((len(plan), len(times), len(problem.targets))), np.zeros(len(plan), "S16")

        def batches() -> Iterator[Candidates]:
            first = 0
            while first < len(plan):
                part = np.arange(first, first + batch_sizes.next(len(plan) - first))
                yield Candidates(*shared, offset + part, settings[part], pool.max_sites, batch_sizes.runs_alone)
                first += len(part)

        for batch, finished in pool.map(batches()):
            runs = batch.runs[: len(finished.rows)] - offset
            cells[runs], reasons[runs] = finished.rows, finished.endings["reason"]
            self.done += len(finished.rows)
            batch_sizes.learn(finished)
        return cells * problem.sizes_at(plan.points)[:, None], reasons

    @property
    def is_finished(self) -> bool:
        return any(outcome.endings.size for outcome in self.outcomes.values())

    def estimates(self) -> list[verdicts.Estimate]:
        """For each condition, one for each thing varied; none until a round has finished. A fitted scale is last."""
        each = {name: verdicts.estimates(self.problem, name, outcome) for name, outcome in self.outcomes.items()}
        found = [estimate for estimates in each.values() for estimate in estimates if estimate.variable]
        return found + [estimate for estimate in each.get(self._in_order[0], []) if not estimate.variable]

    def noise(self) -> float:
        """The measurements' scatter around a culture's true value, as a share of a typical one."""
        return float(np.median([outcome.noise for outcome in self.outcomes.values()])) if self.outcomes else math.nan

    @property
    def apart(self) -> tuple[str, ...]:
        """If series that were taken as replicates disagree, the columns to fit them `by` instead."""
        curves = self.problem.curves
        if not any(outcome.disagreement for outcome in self.outcomes.values()):
            return ()
        populations = {target.name.casefold() for target in self.problem.targets}
        unused = [
            column
            for column in curves.conditions
            if column not in curves.by
            and not populations & {text.casefold() for text in curves.labels[column].values()}
        ]
        return (*curves.by, *unused) if unused else (SERIES,)

    def _endings(self) -> Counter[str]:
        return Counter(reason.decode() for outcome in self.outcomes.values() for reason in outcome.endings)

    def warnings(self) -> list[str]:
        """Reasons to doubt the fit."""
        if not self.is_finished:
            return ["The fit has not finished, so these intervals are only rough."] * bool(self.outcomes)
        return verdicts.warnings(self.outcomes, self._endings())

    @property
    def notes(self) -> list[str]:
        """What was assumed."""
        return self.problem.notes

    def remarks(self) -> list[str]:
        """What else the finished fit saw: the noise, and runs that ended early for a reason in the model."""
        return verdicts.remarks(self.outcomes, self.noise(), self._endings()) if self.is_finished else []

    def fitted_model(self, condition: str | None = None) -> Model:
        """The model with the estimates, starting as the fit's runs did. Its time 0 is the data's `problem.shift`."""
        name = self.conditions[0] if condition is None else condition
        if name not in self.outcomes:
            return self.problem.model_at(None, name)
        medians = np.exp(np.median(self.outcomes[name].points, axis=0))
        return self.problem.model_at(np.log(list(map(verdicts.four_figures, medians))), name)

    def table(self) -> pd.DataFrame:
        rows = [(e.condition, e.name, e.estimate, e.low, e.high) for e in self.estimates()]
        table = pd.DataFrame(rows, columns=["condition", "reaction", "estimate", "low", "high"])
        return table if self.problem.curves.by else table.drop(columns="condition")

    def band(self, every_column: bool = False) -> pd.DataFrame:
        """Where 95% of measurements should fall, in the data's quantity and on the model's unit of time."""
        problem, parts = self.problem, []
        across = "position" if problem.strips else "of"
        targets = problem.strips.positions if problem.strips else [target.name for target in problem.targets]
        names = ["condition", "start", "time", across]
        for name, outcome in self.outcomes.items():
            levels: list[Any] = [[name], range(outcome.band.shape[1]), outcome.times + problem.shift, targets]
            edges = problem.as_measured(outcome.band).reshape(3, -1).T
            index = pd.MultiIndex.from_product(levels, names=names)
            parts.append(pd.DataFrame(edges, index, ["low", "median", "high"]).reset_index())
        table = (
            pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=[*names, "low", "median", "high"])
        )
        idle = ["condition"] * (not problem.curves.by) + [across] * (len(targets) == 1)
        return table if every_column else table.drop(columns=idle)

    @cached_property
    def _data_digest(self) -> str:
        return self.problem.curves.digest(self.problem.model)

    def record(self) -> dict[str, Any]:
        """The provenance, with the measurements unless they are very many, so that the fit can be repeated from it."""
        table = self.problem.curves.table[self.problem.curves.columns].dropna()
        if len(table) > _MOST_RECORDED:
            return self.provenance()
        return self.provenance() | {"measurements": table.astype(object).to_numpy().tolist()}

    def settings(self) -> dict[str, Any]:
        problem, curves = self.problem, self.problem.curves
        # Labels decide nothing in a fit of all cells under one condition.
        is_by_name = any(target.kind in ("type", "chemical") for target in problem.targets)
        labelled = curves.by or curves.matches or curves.pools_images or is_by_name
        return {
            "vary": [variable.column for variable in problem.varied],
            "from_first_count": problem.from_first_count,
            "candidates": self.rounds,
            "data": curves.about(with_labels=bool(labelled)),
            "data_digest": self._data_digest,
            "model": to_document(problem.model),
        }

    def typical_models(self) -> list[Model]:
        return [self.problem.base]

    def result_bytes(self) -> int:
        """It includes the runs' curves, and the matrices of one condition's cultures."""
        problem, grid = self.problem, self.problem.grid
        points, cultures = len(grid.times) * len(problem.targets), min(MOST_CULTURES, len(problem.matches))
        runs = self._shares * (
            3 * sum(self.rounds) * points + 2 * self.rounds[-1] * len(grid.samples) * len(problem.targets)
        )
        found = len(self.conditions) * (_LAST_DRAWS * problem.box.shape[1] + 9 * _BAND_TIMES * len(problem.targets))
        return int(2 * problem.table.memory_usage().sum() + 8 * (runs + found + 3 * cultures * points * (points + 90)))

    def save(self) -> Arrays:
        each = (outcome.saved(number) for number, outcome in enumerate(self.outcomes.values()))
        return {"total": np.array(self.total)} | {key: array for saved in each for key, array in saved.items()}

    def restore(self, saved: Arrays) -> None:
        self.outcomes = {name: Outcome.restored(saved, number) for number, name in enumerate(self.conditions)}
        self.done = self.total = int(saved["total"])


def _alike(firsts: Array) -> list[Array]:
    """Cultures that began very differently get bands of their own."""
    totals = firsts.sum(axis=1)
    parts = min(_BAND_STARTS, len(totals)) if totals.max() > 1.5 * totals.min() else 1
    return np.array_split(firsts[totals.argsort()], parts)
