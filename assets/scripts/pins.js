// Curves of earlier runs, kept to compare with: those that the person pinned, and a lesson's control.
import { completed, converted, obstacle } from "./kept-curves.js";
import { changeView } from "./session.js";
import { on, remember, state } from "./state.js";
import { filled, table } from "./table.js";

const NAMES = { pinned: "The pinned run", control: "The control" };

const units = () => ({ ...state.model.units });

/** Of one `kind`, "pinned" or "control", in the units of the model on screen. */
export const keptCurves = (kind, chart) => converted(state[kind], chart, units());

/** A sentence for each kind whose curves cannot go on this chart's axis. */
export function keptNotes(chart) {
  return Object.entries(NAMES).flatMap(([kind, name]) => {
    const cause = obstacle(state[kind], chart, units());
    return cause ? [`${name} is not drawn: ${cause}.`] : [];
  });
}

/** The curves on screen, drawn faintly, with one entry in the legend for them all. */
function curvesToKeep(kind, label, dash) {
  const rows = table();
  const kept = (trace, index) => ({
    ...filled(trace, rows),
    name: index ? `${kind}: ${trace.name}` : label,
    uid: `${kind}${index}`,
    meta: undefined,
    column: state.drawing.columns[trace.meta.column],
    line: { ...trace.line, dash },
    opacity: 0.6,
    hovertemplate: `%{y}<extra>${kind}: ${trace.name}</extra>`,
    legendgroup: kind,
    showlegend: !index,
  });
  const { population, products, profile } = state.drawing.figures;
  // A profile is of one moment. The chemical's curve is left out, since its axis belongs to the run on screen.
  const densities = state.frame.profile ? profile.data.filter(({ meta }) => !meta.field).map(kept) : [];
  if (densities.length) densities[0].name += ` at t = ${Number(state.frame.time.toPrecision(3))} ${state.drawing.timeUnit}`.trimEnd();
  return { population: population.data.map(kept), products: products.data.map(kept), profile: densities, units: units() };
}

export function togglePin() {
  state.pinned = state.pinned || !state.frame ? null : curvesToKeep("pinned", "pinned", "solid");
  changeView({ pinned: Boolean(state.pinned) });
  remember();
}

export function startPins() {
  for (const kind of Object.keys(NAMES)) state[kind] = completed(state[kind], units());
  on("control", (label) => {
    if (state.frame?.time) state.control = curvesToKeep("control", label, "dot");
  });
  on("opened", () => {
    state.control = null;
  });
}
