// The curves over time, as a table for a spreadsheet: the run's own, then whatever is drawn beside them.
import { measured } from "../charts/figures.js";
import { stirredSoFar } from "../charts/mean-field.js";
import { keptCurves } from "../charts/pins.js";
import { sideBySide, tableOf } from "./side-by-side.js";
import { state } from "../session/state.js";
import { table } from "../charts/table.js";

/** A user's name never begins a column's name, so no spreadsheet takes it for a formula. @returns {string} */
export function curvesCsv() {
  const own = { names: state.drawing.columns, rows: table() };
  if (!state.frame) return sideBySide([own]);
  const kept = ["pinned", "control"].map((kind) => tableOf(kind, [...keptCurves(kind, "population"), ...keptCurves(kind, "products")]));
  const stirred = stirredSoFar().map((curve, type) => ({ ...curve, column: `cells_${state.drawing.types[type]}` }));
  const series = measured().map(({ name, x, y }, index) => tableOf(`measured_${index + 1}`, [{ column: `cells_${name}`, x, y }]));
  return sideBySide([own, ...kept, tableOf("stirred", stirred), ...series]);
}
