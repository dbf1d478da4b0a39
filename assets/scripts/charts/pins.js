// Curves of earlier runs, kept to compare with: those that the person pinned, and a lesson's control.
import { completed, converted, obstacle } from "./kept-curves.js";
import { changeView } from "../session/session.js";
import { emit, on, remember, state } from "../session/state.js";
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

/** In the form in which live/control.py sends a control. */
function curvesOnScreen() {
  const rows = table();
  const withValues = (trace) => ({ ...filled(trace, rows), column: state.drawing.columns[trace.meta.column] });
  const { population, products, profile } = state.drawing.figures;
  // The chemical's profile is left out, since its axis belongs to the run on screen.
  const densities = state.frame.profile ? profile.data.filter(({ meta }) => !meta.field) : [];
  return {
    label: "pinned",
    units: units(),
    moment: `${Number(state.frame.time.toPrecision(3))} ${state.drawing.timeUnit}`.trimEnd(),
    population: population.data.map(withValues),
    products: products.data.map(withValues),
    profile: densities.map(withValues),
  };
}

/** Drawn faintly, with one entry in the legend for them all. A profile is of one moment, so it says which. */
function faint(curves, kind, dash) {
  const styled = (traces, label) =>
    traces.map((trace, index) => ({
      ...trace,
      name: index ? `${kind}: ${trace.name}` : label,
      uid: `${kind}${index}`,
      meta: undefined,
      line: { ...trace.line, dash },
      opacity: 0.6,
      hovertemplate: `%{y}<extra>${kind}: ${trace.name}</extra>`,
      legendgroup: kind,
      showlegend: !index,
    }));
  return {
    population: styled(curves.population, curves.label),
    products: styled(curves.products, curves.label),
    profile: styled(curves.profile, `${curves.label} at t = ${curves.moment}`),
    units: curves.units,
  };
}

export function togglePin() {
  state.pinned = state.pinned || !state.frame ? null : faint(curvesOnScreen(), "pinned", "solid");
  changeView({ pinned: Boolean(state.pinned) });
  remember();
}

/** A host that has put the run away since has only the control's name, and then the page's copy stays. */
function takeControl() {
  const { name, curves } = state.lessonControl;
  if (curves) {
    state.control = { ...faint(curves, "control", "dot"), name };
  } else if (state.control?.name !== name) {
    state.control = null;
    if (name && state.view.control === name) state.view.control = ""; // it is lost, so the next button makes one
  }
  emit("curves");
}

export function startPins() {
  state.pinned = completed(state.pinned, units());
  on("lessonControl", takeControl);
  takeControl();
}
