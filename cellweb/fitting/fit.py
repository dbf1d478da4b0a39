"""A fit as an experiment: rounds of runs, each round closer to the measurements."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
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
from cellweb.fitting.estimates import Estimate, estimates_of
from cellweb.fitting.inference import outcomes, troubles
from cellweb.fitting.inference.diagnosis import Diagnosis
from cellweb.fitting.inference.likelihood import Likelihood, Runs
from cellweb.fitting.inference.outcomes import Outcome
from cellweb.fitting.inference.sampling import LogDensity
from cellweb.fitting.inference.search import Plan, Region
from cellweb.fitting.problem.candidates import Candidates
from cellweb.fitting.problem.of_curves import BAND_TIMES, CurveProblem
from cellweb.fitting.problem.of_profiles import ProfileProblem
from cellweb.fitting.problem.problem import Problem
from cellweb.fitting.wording import four_figures
from cellweb.model.files import to_document
from cellweb.model.schema import Model

CANDIDATES, QUICK = 200, 100  # runs in a condition's region after a round; three times as many after the last
_MOST_SHARES = 30  # more conditions than this have to share that many times one condition's runs
_DRAWS, _LAST_DRAWS = 300, 2000
_MOST_RECORDED = 50_000  # measurements
_MOST_BANDS = 3  # of one condition
_INTERIM_BAND_RUNS = 25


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
        kind: type[Problem] = ProfileProblem if curves.are_profiles else CurveProblem
        self.problem = problem = kind(with_method(model, method), curves, list(varied), from_first_count)
        self.conditions = list(
            problem.data.conditions
        )  # one without a name, unless the curves are fitted `by` a column
        self.seed = arguments.seed_for(problem.model, seed)
        self.outcomes: dict[str, Outcome] = {}  # replaced whole, so that a reader never sees half a round

        size = arguments.whole("candidates", candidates, QUICK, 4000)
        parameters = problem.bounds.shape[1]
        self.rounds = [size] * (4 + parameters) + [3 * size]
        self._shares = min(_MOST_SHARES, len(self.conditions))
        self._band_starts = {name: _alike(firsts) for name, firsts in problem.firsts.items()}
        self._band_runs = int(np.clip(600 // len(self.conditions), 10, 100))
        bands = sum(len(starts) for starts in self._band_starts.values())
        self.total = sum(self.rounds) * self._shares + self._band_runs * bands

    def compute(self, pool: Pool) -> None:
        problem = self.problem
        grid = problem.data.grid
        random = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(0, 0)))
        regions = {name: Region.whole(random, problem.bounds, firsts) for name, firsts in problem.firsts.items()}
        planned = Plan(np.empty((0, problem.bounds.shape[1])), np.empty((0, len(problem.start.targets))))
        sizes = np.empty((0, len(grid.times), len(problem.targets)))
        for number, round_size in enumerate(self.rounds, 1):
            is_last = number == len(self.rounds)
            added = self._plan(random, regions, planned, round_size)
            self.total -= round_size * self._shares - len(added)
            planned += added
            sampled, _ = self._simulate(pool, added, grid.samples)
            sizes = np.concatenate([sizes, grid.averaging @ sampled])

            found: dict[str, Outcome] = {}
            for name in self._fullest_first:
                if pool.stop.is_set():
                    raise Cancelled
                near = regions[name].nearest(planned, least=round_size // 3)
                runs = Runs(planned.points[near], planned.firsts[near], sizes[near])
                likelihood = self._likelihood(name, runs)
                log_posterior = self._log_posterior(likelihood, found)
                draws = regions[name].posterior(random, log_posterior, _LAST_DRAWS if is_last else _DRAWS)
                mode = draws[log_posterior(draws).argmax()]
                if is_last:
                    found[name] = self._concluded(pool, random, name, likelihood, draws, mode)
                else:
                    found[name] = self._interim(random, likelihood, runs, draws, mode)
                    regions[name] = regions[name].narrowed(random, draws, problem.left_open)
                pool.on_progress()
            self.outcomes = {name: found[name] for name in self.conditions}

    def _plan(self, random: np.random.Generator, regions: dict[str, Region], planned: Plan, size: int) -> Plan:
        """The runs that the regions lack. What is planned for one counts for all the others that hold it."""
        before = len(planned)
        for region in regions.values():
            planned += region.lacking(random, planned, size)
        shuffled = before + random.permutation(len(planned) - before)
        return planned[shuffled[: size * self._shares]]

    @cached_property
    def _fullest_first(self) -> list[str]:
        """The condition that comes nearest to filling the dish says most about the scale, and goes first."""
        conditions = self.problem.data.conditions
        return sorted(conditions, key=lambda name: -conditions[name].means.mean(axis=0).max())

    def _likelihood(self, condition: str, runs: Runs) -> Likelihood:
        problem = self.problem
        observed = problem.data.conditions[condition]
        firsts = problem.firsts[condition]
        return Likelihood(observed, firsts, problem.start_mask, runs, problem.transform, problem.variance_factor)

    def _log_posterior(self, likelihood: Likelihood, found: dict[str, Outcome]) -> LogDensity:
        """Conditions share a fitted scale, so the first one's posterior of it is a normal prior for the others."""
        if not found or not self.problem.scale.is_fitted:
            return likelihood.log_posterior
        log_scales = found[self._fullest_first[0]].points[:, -1]
        mean = log_scales.mean()
        deviation = log_scales.std() + 1e-6

        def with_shared_scale(points: Array) -> Array:
            z_scores = (points[:, -1] - mean) / deviation
            return np.asarray(likelihood.log_posterior(points) - z_scores**2 / 2)

        return with_shared_scale

    def _interim(
        self, random: np.random.Generator, likelihood: Likelihood, runs: Runs, draws: Array, mode: Array
    ) -> Outcome:
        """Its band is of the runs that lie nearest to the mode."""
        diagnosis = Diagnosis(likelihood, mode)
        offsets = (runs.points - mode) / (draws.std(axis=0) + 1e-9)
        nearest = (offsets**2).sum(axis=1).argsort()[:_INTERIM_BAND_RUNS]
        band = outcomes.predictive_band(random, likelihood, diagnosis, runs.sizes[nearest])
        return Outcome(draws, diagnosis.noise, self.problem.data.grid.times, band[:, None])

    def _concluded(
        self, pool: Pool, random: np.random.Generator, name: str, likelihood: Likelihood, draws: Array, mode: Array
    ) -> Outcome:
        """The fit is tested, and its bands are of new runs at draws from the posterior."""
        problem = self.problem
        diagnosis = Diagnosis(likelihood, mode)
        cultures = likelihood.observed.cultures
        heterogeneities = {}
        if len(cultures) > 1:
            rates = [number for number, variable in enumerate(problem.varied) if variable.kind == "rate"]
            heterogeneities = {number: diagnosis.heterogeneity(number) for number in rates}
        disagreement = troubles.disagreement(problem, cultures, heterogeneities, draws)
        miss = "" if disagreement else troubles.miss(problem, likelihood, diagnosis, mode)
        draws = outcomes.widened(draws, heterogeneities, problem.bounds)

        starts = self._band_starts[name]
        firsts = np.concatenate([random.choice(alike, self._band_runs) for alike in starts])
        plan = Plan(random.choice(draws, len(firsts)), firsts)
        sizes, endings = self._simulate(pool, plan, problem.band_times)
        bands = [outcomes.predictive_band(random, likelihood, diagnosis, part) for part in np.split(sizes, len(starts))]
        return Outcome(draws, diagnosis.noise, problem.band_times, np.stack(bands, axis=1), disagreement, miss, endings)

    def _simulate(self, pool: Pool, plan: Plan, times: Array) -> tuple[Array, np.ndarray]:
        """The sizes, as [run, time, target], and the reason for which each run ended early."""
        problem = self.problem
        first_run = self.done
        batch_sizes = BatchSizes(pool)
        model = packed(problem.simulated)
        settings = problem.settings(plan.points, plan.firsts)

        def batches() -> Iterator[Candidates]:
            first = 0
            while first < len(plan):
                part = np.arange(first, first + batch_sizes.next(len(plan) - first))
                yield Candidates(
                    model=model,
                    varied=[variable for variable in problem.varied if variable.kind != "density"],
                    start=problem.start,
                    targets=problem.targets,
                    readout=problem.readout,
                    seed=self.seed,
                    times=times,
                    runs=first_run + part,
                    settings=settings[part],
                    max_sites=pool.max_sites,
                    runs_alone=batch_sizes.runs_alone,
                )
                first += len(part)

        cells = np.empty((len(plan), len(times), len(problem.targets)))
        reasons = np.zeros(len(plan), "S16")
        for batch, finished in pool.map(batches()):
            runs = batch.runs[: len(finished.rows)] - first_run
            cells[runs] = finished.rows
            reasons[runs] = finished.endings["reason"]
            self.done += len(finished.rows)
            batch_sizes.learn(finished)
        return cells * problem.cell_sizes_at(plan.points)[:, None], reasons

    @property
    def is_finished(self) -> bool:
        return any(outcome.endings.size for outcome in self.outcomes.values())

    def estimates(self) -> list[Estimate]:
        """For each condition, one for each thing varied; none until a round has finished. A fitted scale is last."""
        found = []
        scale = []
        for name, outcome in self.outcomes.items():
            for estimate in estimates_of(self.problem, name, outcome):
                if estimate.variable:
                    found.append(estimate)
                elif name == self._fullest_first[0]:
                    scale.append(estimate)
        return found + scale

    def noise(self) -> float:
        """The measurements' scatter around a culture's true value, as a share of a typical one."""
        noises = [outcome.noise for outcome in self.outcomes.values()]
        return float(np.median(noises)) if noises else math.nan

    @property
    def apart(self) -> tuple[str, ...]:
        """If series that were taken as replicates disagree, the columns to fit them `by` instead."""
        if not any(outcome.disagreement for outcome in self.outcomes.values()):
            return ()
        curves = self.problem.curves
        target_names = {target.name.casefold() for target in self.problem.targets}
        unused = []
        for column in curves.conditions:
            names_targets = any(label.casefold() in target_names for label in curves.labels[column].values())
            if column not in curves.by and not names_targets:
                unused.append(column)
        return (*curves.by, *unused) if unused else (SERIES,)

    def _endings(self) -> Counter[str]:
        return Counter(reason.decode() for outcome in self.outcomes.values() for reason in outcome.endings)

    def warnings(self) -> list[str]:
        """Reasons to doubt the fit."""
        if self.is_finished:
            return verdicts.warnings(self.outcomes, self._endings())
        if self.outcomes:
            return ["The fit has not finished, so these intervals are only rough."]
        return []

    @property
    def notes(self) -> list[str]:
        """What was assumed."""
        return self.problem.notes

    def remarks(self) -> list[str]:
        """What else the finished fit saw: the noise, and runs that ended early for a reason in the model."""
        return verdicts.remarks(self.outcomes, self.noise(), self._endings()) if self.is_finished else []

    def fitted_model(self, condition: str | None = None) -> Model:
        """The model with the estimates, starting as the fit's runs did. Its time 0 is the data's `setup.shift`."""
        name = self.conditions[0] if condition is None else condition
        if name not in self.outcomes:
            return self.problem.model_at(None, name)
        medians = np.exp(np.median(self.outcomes[name].points, axis=0))
        return self.problem.model_at(np.log([four_figures(median) for median in medians]), name)

    def table(self) -> pd.DataFrame:
        rows = [(e.condition, e.name, e.estimate, e.low, e.high) for e in self.estimates()]
        table = pd.DataFrame(rows, columns=["condition", "reaction", "estimate", "low", "high"])
        return table if self.problem.curves.by else table.drop(columns="condition")

    def band(self, every_column: bool = False) -> pd.DataFrame:
        """Where 95% of measurements should fall, in the data's quantity and on the model's unit of time."""
        problem = self.problem
        target_column, targets = problem.target_column
        keys = ["condition", "start", "time", target_column]
        quantiles = ["low", "median", "high"]
        parts = []
        for name, outcome in self.outcomes.items():
            levels: list[Any] = [[name], range(outcome.band.shape[1]), outcome.times + problem.setup.shift, targets]
            values = problem.as_measured(outcome.band).reshape(len(quantiles), -1).T
            index = pd.MultiIndex.from_product(levels, names=keys)
            parts.append(pd.DataFrame(values, index, quantiles).reset_index())
        table = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=keys + quantiles)
        if not every_column and not problem.curves.by:
            table = table.drop(columns="condition")
        if not every_column and len(targets) == 1:
            table = table.drop(columns=target_column)
        return table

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
        problem = self.problem
        curves = problem.curves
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
        return [self.problem.setup.model]

    def result_bytes(self) -> int:
        """It includes the runs' curves, and the matrices of one condition's cultures."""
        problem = self.problem
        targets = len(problem.targets)
        values = len(problem.data.grid.times) * targets  # of one run or culture
        sampled_values = len(problem.data.grid.samples) * targets
        runs = self._shares * (3 * sum(self.rounds) * values + 2 * self.rounds[-1] * sampled_values)
        draws_and_bands = _LAST_DRAWS * problem.bounds.shape[1] + 3 * _MOST_BANDS * BAND_TIMES * targets
        matrices = 3 * min(MOST_CULTURES, len(problem.matches)) * values * (values + 90)
        floats = runs + len(self.conditions) * draws_and_bands + matrices
        return int(2 * problem.data.table.memory_usage().sum() + 8 * floats)

    def save(self) -> Arrays:
        saved = {"total": np.array(self.total)}
        for number, outcome in enumerate(self.outcomes.values()):
            saved |= outcome.saved(number)
        return saved

    def restore(self, saved: Arrays) -> None:
        self.outcomes = {name: Outcome.restored(saved, number) for number, name in enumerate(self.conditions)}
        self.done = self.total = int(saved["total"])


def _alike(firsts: Array) -> list[Array]:
    """Groups of cultures. Those that began very differently get bands of their own."""
    totals = firsts.sum(axis=1)
    groups = min(_MOST_BANDS, len(totals)) if totals.max() > 1.5 * totals.min() else 1
    return np.array_split(firsts[totals.argsort()], groups)
