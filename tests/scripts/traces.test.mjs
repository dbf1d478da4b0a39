import assert from "node:assert/strict";
import { test } from "node:test";
import { moveTraces } from "../../assets/scripts/charts/traces.js";

const LINE = { uid: "a", meta: {}, x: [0, 5], y: [1, 10] };
const BARS = { type: "bar", meta: {}, y: [5] };

/** As much of a chart as is read: 100 pixels square, from 0 to 10 each way. */
function chart() {
  const path = { d: "M0,100V90H9V100Z", getAttribute: () => path.d, setAttribute: (_, d) => Object.assign(path, { d }) };
  const xaxis = { type: "linear", range: [0, 10], c2p: (value) => 10 * value };
  const yaxis = { type: "linear", range: [0, 10], c2p: (value) => 100 - 10 * value };
  const bars = { querySelectorAll: () => [path] };
  return { path, data: [{}], _fullLayout: { xaxis, yaxis }, querySelectorAll: (query) => [query.includes("bar") ? bars : path] };
}

test("lines and bars are moved, on a log axis too", () => {
  const logarithmic = { type: "log", range: [0, 2], c2p: (value) => 100 - 50 * Math.log10(value) };
  for (const [trace, yaxis, expected] of [
    [LINE, {}, "M0,90L50,0"],
    [LINE, logarithmic, "M0,100L50,50"],
    [BARS, {}, "M0,100V50H9V100Z"],
  ]) {
    const plot = chart();
    Object.assign(plot._fullLayout.yaxis, yaxis);
    assert.equal(moveTraces(plot, [trace]), true);
    assert.equal(plot.path.d, expected);
  }
});

const SURPRISES = {
  "no private layout": (plot) => Object.assign(plot, { _fullLayout: undefined }),
  "no axes": (plot) => Object.assign(plot, { _fullLayout: {} }),
  "no conversion": (plot) => Object.assign(plot._fullLayout.yaxis, { c2p: undefined }),
  "no range": (plot) => Object.assign(plot._fullLayout.yaxis, { range: undefined }),
  "a conversion that gives no number": (plot) => Object.assign(plot._fullLayout.yaxis, { c2p: () => undefined }),
  "pixels from the corner of the figure": (plot) => Object.assign(plot._fullLayout.yaxis, { c2p: (value) => 124 - 10 * value }),
  "pixels that run upwards": (plot) => Object.assign(plot._fullLayout.yaxis, { c2p: (value) => 10 * value }),
  "no data": (plot) => Object.assign(plot, { data: undefined }),
  "other classes in the SVG": (plot) => Object.assign(plot, { querySelectorAll: () => [] }),
};

for (const [name, change] of Object.entries(SURPRISES)) {
  test(`a chart with ${name} is left to Plotly`, () => {
    for (const trace of [LINE, BARS]) {
      const plot = chart();
      change(plot);
      assert.equal(moveTraces(plot, [trace]), false);
      assert.equal(plot.path.d, chart().path.d);
    }
  });
}
