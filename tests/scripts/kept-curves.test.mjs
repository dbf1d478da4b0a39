import assert from "node:assert/strict";
import { test } from "node:test";
import { completed, converted, obstacle } from "../../assets/scripts/charts/kept-curves.js";

const keptIn = (units) => ({ units, population: [{ x: [0, 1.5], y: [4, 9] }], products: [], profile: [{ x: [10, 30], y: [1, 0] }] });
const along = (chart, from, to) => converted(keptIn(from), chart, to).map(({ x }) => x);

test("times are converted when both runs have a unit, and kept when neither has", () => {
  assert.deepEqual(along("population", { time: "days" }, { time: "hours" }), [[0, 36]]);
  assert.deepEqual(along("population", { time: "minutes" }, { time: "hours" }), [[0, 0.025]]);
  assert.deepEqual(along("population", { time: "days" }, { time: "days" }), [[0, 1.5]]);
  assert.deepEqual(along("population", {}, { time: null }), [[0, 1.5]]);
});

test("lengths stay in µm, or become the kept run's own cell diameters", () => {
  assert.deepEqual(along("profile", { cell_diameter: 20, time: "days" }, { cell_diameter: 5 }), [[10, 30]]);
  assert.deepEqual(along("profile", { cell_diameter: 20 }, {}), [[0.5, 1.5]]);
  assert.deepEqual(along("profile", {}, {}), [[10, 30]]);
});

test("curves are left out exactly when there is a reason to give", () => {
  const choices = [{}, { time: "days" }, { cell_diameter: 20 }, { time: "hours", cell_diameter: 5 }];
  for (const chart of ["population", "profile"]) {
    for (const from of choices) {
      for (const to of choices) assert.equal(along(chart, from, to).length, obstacle(keptIn(from), chart, to) ? 0 : 1);
    }
  }
  assert.match(obstacle(keptIn({ time: "days" }), "population", {}), /in days, and this run has no unit/);
  assert.match(obstacle(keptIn({}), "profile", { cell_diameter: 5 }), /no cell diameter/);
  assert.equal(obstacle(keptIn({}), "products", { time: "days" }), "");
  assert.equal(obstacle(null, "population", {}), "");
});

test("curves remembered without units or columns get them", () => {
  const curve = (name) => ({ x: [1], y: [2], hovertemplate: `%{y}<extra>pinned: ${name}</extra>` });
  const old = { population: ["a: &lt;b&gt;", "c", "all cells"].map(curve), products: [curve("&amp;lt;")] };
  const kept = completed(old, { time: "days" });
  assert.deepEqual(
    [...kept.population, ...kept.products].map(({ column }) => column),
    ["cells_a: <b>", "cells_c", "cells", "amount_&lt;"],
  );
  assert.deepEqual(completed(kept, { time: "hours" }), kept);
  assert.deepEqual(converted(kept, "population", { time: "hours" })[0].x, [24]);
});
