// The run's numbers, and the traces that the server's empty figures ask for in their `meta`.
import { state } from "../session/state.js";

/** The table on screen: the evenly spaced samples, then the present. Each row begins with its time. */
export function table() {
  const { frame, rows } = state;
  if (!frame) return [];
  const sampled = rows.map((row, index) => [index * frame.interval, ...row]);
  return rows.length && sampled.at(-1)[0] >= frame.time ? sampled : [...sampled, [frame.time, ...frame.now]];
}

/** The chance that a reaction of this kind picks a cell of each class. */
function selection(kind) {
  const eta = state.drawing.classColours.length - 1;
  const counts = state.frame.now.slice(state.drawing.places.classes).slice(0, eta + 1);
  const weights = counts.map((count, j) => count * { inhibited: j, spontaneous: 1, promoted: eta - j }[kind]);
  const total = weights.reduce((sum, weight) => sum + weight);
  return weights.map((weight) => (total ? weight / total : 0));
}

export function filled(trace, rows) {
  const { column, profile, selection: kind } = trace.meta;
  if (kind) return { ...trace, y: selection(kind) };
  if (column) return { ...trace, x: rows.map((row) => row[0]), y: rows.map((row) => row[column]) };
  const { x = [], shares = [], means } = (trace.meta.field ? state.frame.field : state.frame)?.profile ?? {};
  const step = state.drawing.diameter * (state.drawing.kind === "triangular" ? Math.sqrt(3) / 2 : 1);
  return { ...trace, x: x.map((middle) => (middle + state.frame.view.origin[0]) * step), y: means ?? shares[profile] ?? [] };
}
