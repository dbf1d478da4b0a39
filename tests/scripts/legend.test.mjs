import assert from "node:assert/strict";
import { test } from "node:test";
import { entriesOf } from "../../assets/scripts/charts/legend.js";

const data = [
  { uid: "column2", name: "&lt;b&gt; &amp;amp;", mode: "lines", line: { color: "red" } },
  { uid: "capacity", name: "capacity", mode: "lines", line: {}, showlegend: false },
  { uid: "control0", legendgroup: "control", name: "control", mode: "lines", line: { color: "red", dash: "dot" }, opacity: 0.6 },
  { uid: "measured0", legendgroup: "measured", name: "measured", mode: "markers", marker: { color: "pink" } },
  { type: "bar", name: "inhibited", marker: { color: ["red", "blue"], pattern: { shape: "/" } } },
];

test("the legend lists what Plotly's would, with names as they were typed", () => {
  assert.deepEqual(entriesOf({ data, layout: { showlegend: true } }).map(Object.values), [
    ["column2", "<b> &amp;", "solid", "red", 1],
    ["control", "control", "dot", "red", 0.6],
    ["measured", "measured", "ring", "pink", 1],
    ["inhibited", "inhibited", "bar striped", "currentcolor", 1],
  ]);
  assert.deepEqual(entriesOf({ data, layout: { showlegend: false } }), []);
});
