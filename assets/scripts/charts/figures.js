// Each chart as a Plotly figure of this moment. Traces that move with the run have a `meta`.
import { stirredSoFar } from "./mean-field.js";
import { keptCurves } from "./pins.js";
import { forPlotly } from "./plotly-text.js";
import { clamp, emit, state } from "../session/state.js";
import { filled, table } from "./table.js";

const CAPACITY_IS_NEAR = 0.6; // the share of it at which it comes into view
const STEP = 1.2; // axes grow by this factor, so that they stand still most of the time
const LOG_HEADROOM = 1.4; // on a log axis one step is too few pixels to keep a curve off the edge
const MOST_LINES = 6; // across a chart, of one kind of change
const TICK = 0.04; // of the chart's height
const CAPACITY_LABEL = { text: "capacity", showarrow: false, xref: "paper", x: 0, xanchor: "left", yanchor: "top" };
let overlay = null;
let fieldPeak = { subject: "", value: 0 };

const line = (name, x, y, style, more) => ({ type: "scatter", mode: "lines", name, x, y, line: style, ...more });
const highest = (values) => values.reduce((most, value) => (value > most ? value : most), 0);
const peakOf = (traces) => Math.max(5, ...traces.map(({ y }) => highest(y)));
const stepAbove = (value) => STEP ** Math.ceil(Math.log(value) / Math.log(STEP));

export function overlayChanged(data) {
  overlay = data;
  emit("curves");
}

function predictions(curves) {
  // Without a capacity it grows for ever, and would flatten the real curve.
  const ceiling = state.frame.capacity === null && !state.model.display?.log_axis ? 2 * peakOf(curves) : Infinity;
  return stirredSoFar().map(({ x, y }, type) => {
    const times = x.filter((_, n) => y[n] <= ceiling);
    const values = y.filter((count) => count <= ceiling);
    const style = { color: state.drawing.typeColours[type], dash: "dash", width: 1.5 };
    return line("if stirred (mean field)", times, values, style, { uid: `mean${type}`, meta: {}, legendgroup: "mean", showlegend: !type });
  });
}

/** The series that the Data tab laid over the run, in cells. A share of a dish without bounds is no count. */
export function measured() {
  if (!overlay?.series || (overlay.percent && state.frame.capacity === null)) return [];
  const scale = overlay.percent ? state.frame.capacity / 100 : 1;
  return overlay.series.map(({ name, time, value }) => ({ name, x: time, y: value.map((one) => one * scale) }));
}

function measurements() {
  return measured().map(({ name, x, y }, index) => ({
    type: "scatter",
    mode: "markers",
    name: "measured",
    uid: `measured${index}`,
    text: forPlotly(name),
    x,
    y,
    marker: { color: state.drawing.measuredColour, size: 6, symbol: "circle-open", line: { width: 1.5 } },
    legendgroup: "measured",
    showlegend: !index,
  }));
}

const keptFor = (name) => [...keptCurves("pinned", name), ...keptCurves("control", name)];

/** Where the time axes end. They look a little ahead for scheduled changes and for the curves of earlier runs. */
function horizon() {
  const { marks } = state;
  const { pace } = state.drawing;
  const { time } = state.frame;
  const nextChange = marks.find(({ at }) => at > time)?.at ?? 0;
  const planned = state.view.section === "protocol" ? (marks.at(-1)?.at ?? 0) : Math.min(nextChange, time + 12 * pace);
  const earlier = keptFor("population").map(({ x }) => x.at(-1) ?? 0);
  return stepAbove(Math.max(time, 3 * pace, planned, Math.min(40 * pace, Math.max(0, ...earlier))));
}

function earlierRuns(name, end) {
  return keptFor(name).map((trace) => {
    const x = trace.x.filter((time) => time <= end);
    return { ...trace, x, y: trace.y.slice(0, x.length) };
  });
}

function capacityLine(peak, end) {
  const { capacity } = state.frame;
  if (capacity === null || peak < CAPACITY_IS_NEAR * capacity) return [];
  const style = { color: state.drawing.neutralColour, width: 1, dash: "dash" };
  return [line("capacity", [0, end], [capacity, capacity], style, { uid: "capacity", showlegend: false })];
}

/** Upright lines with a label to hover over. Those too close to be told apart are drawn as one. */
function markLines(uid, marks, end, height, dash) {
  const shown = [];
  for (const mark of marks.sort((one, other) => one.at - other.at)) {
    if (mark.at - (shown.at(-1)?.at ?? -Infinity) > end / 150) shown.push(mark);
  }
  if (!shown.length) return [];
  const x = shown.flatMap(({ at }) => [at, at, null]);
  const y = shown.flatMap(() => [0, height, null]);
  const text = shown.flatMap((mark) => [mark.text, mark.text, ""]);
  const style = { color: state.drawing.neutralColour, dash, width: 1 };
  const more = { uid, yaxis: "y2", showlegend: false, text, hovertemplate: "%{text}<extra></extra>" };
  return [line("change", x, y, style, more)];
}

/** Dotted lines at the changes, and where a repeat or a threshold acted. Many would bury the curves, so they are ticks. */
function changeLines(end) {
  const acted = state.frame.log.map(([at, entry]) => ({ at, text: state.drawing.recurring[entry] }));
  const kinds = [state.marks, acted].map((marks) => marks.filter(({ at }) => at <= end));
  const many = kinds.filter((marks) => marks.length > MOST_LINES).flat();
  const few = kinds.filter((marks) => marks.length <= MOST_LINES).flat();
  return [...markLines("ticks", many, end, TICK, "solid"), ...markLines("changes", few, end, 1, "dot")];
}

function overTime(name, curves, layout, isShown) {
  const end = horizon();
  const isPopulation = name === "population";
  const others = [...(isPopulation ? [...predictions(curves), ...measurements()] : []), ...earlierRuns(name, end)];
  const peak = peakOf([...curves, ...others].filter(isShown));
  const capacity = isPopulation ? capacityLine(peak, end) : [];
  Object.assign(layout.xaxis, { rangemode: "nonnegative", autorangeoptions: { include: [0, end] } });
  const top = stepAbove(layout.yaxis.type === "log" ? LOG_HEADROOM * peak : peak);
  layout.yaxis.autorangeoptions = { include: [Math.min(top, Math.max(peak, capacity[0]?.y[0] ?? Infinity))] };
  layout.yaxis2 = { overlaying: "y", range: [0, 1], visible: false, fixedrange: true };
  layout.annotations = capacity.map(({ y }) => ({ ...CAPACITY_LABEL, y: layout.yaxis.type === "log" ? Math.log10(y[0]) : y[0] }));
  return [...curves, ...capacity, ...others, ...changeLines(end)];
}

/** One for each decade. With room for more, Plotly would label the digits between them, and the labels would overlap. */
function logTicks(curves) {
  const least = Math.min(...curves.map(({ y }) => Math.min(...y.filter((value) => value > 0))));
  const decades = Math.log10(peakOf(curves) / least) + 0.5; // with the margins
  return clamp(Math.ceil(decades), 3, 6);
}

/** It fits the highest curve since the colour bar last changed, so it stands still through noise and a decline. */
function fieldRange(curve) {
  const { number, top } = state.frame.field ?? {};
  const subject = `${state.run} ${number} ${top}`;
  fieldPeak = { subject, value: Math.max(highest(curve.y), subject === fieldPeak.subject ? fieldPeak.value : 0) };
  return [0, stepAbove(fieldPeak.value || 1)];
}

/** The axes fit the curves that are shown. */
export function figureFor(name, rows = table(), isShown = () => true) {
  const template = structuredClone(state.drawing.figures[name]);
  const { layout } = template;
  const curves = template.data.map((trace) => filled(trace, rows));
  const data = curves[0]?.meta.column ? overTime(name, curves, layout, isShown) : [...curves, ...keptFor(name)];
  if (curves.at(-1)?.meta?.field) layout.yaxis2.range = fieldRange(curves.at(-1));
  if (layout.yaxis.type === "log") Object.assign(layout.yaxis, { minorloglabels: "complete", nticks: logTicks(curves.filter(isShown)) });
  return styled(data, layout, layout.xaxis.title?.text);
}

/** For this screen. A zoom lasts while the run and the `subject` stay the same. */
export function styled(data, layout, subject) {
  // Measuring labels, to turn or hide them, makes the browser lay out the page in the middle of every redraw.
  for (const axis of [layout.xaxis, layout.yaxis]) Object.assign(axis, { tickangle: 0, ticklabeloverflow: "allow" });
  Object.assign(layout.legend, { tracegroupgap: 0, traceorder: "normal" });
  layout.uirevision = `${state.run} ${layout.yaxis.type} ${subject}`;
  if (matchMedia("(pointer: coarse)").matches) layout.dragmode = false; // so that a swipe scrolls the page
  const size = (state.view.presenter ? 1.25 : 1) * (innerWidth >= 1800 ? 1.2 : 1); // to be read from the back row
  layout.font.size *= size;
  for (const side of ["l", "t", "b"]) layout.margin[side] *= size;
  for (const trace of data.filter((one) => one.line?.width)) trace.line = { ...trace.line, width: trace.line.width * size ** 2 };
  if (layout.yaxis2?.title) layout.margin.r *= size;
  for (const axis of [layout.xaxis, layout.yaxis, layout.yaxis2 ?? {}]) axis.title = { ...axis.title, font: { size: layout.font.size } };
  return { data, layout };
}
