// Keeps the charts up with the run. Most of the time only their traces move; Plotly redraws one when its axes must.
import { figureFor } from "./figures.js";
import { Legend } from "./legend.js";
import { followMeanField } from "./mean-field.js";
import { keptNotes, startPins } from "./pins.js";
import { loadPlotly } from "./plotly.js";
import { create, element, on, state } from "../session/state.js";
import { table } from "./table.js";
import { moveTraces } from "./traces.js";

const CONFIG = { displayModeBar: false, showTips: false, doubleClick: "autosize" };
// In milliseconds:
const BETWEEN_MOVES = 50;
const BETWEEN_REDRAWS = 150; // of any two charts while the run plays, which also follow a person's touch by this much
const OLDEST_REDRAW = 4000; // Plotly's hover labels and its log axis know only the values of the last one
const OLDEST_UNDER_POINTER = 250;

const charts = new Map();
let dirty = true;
let fresh = true; // no curve of the last run may stand beside the new lattice
let moveDue = 0;
let redrawDue = 0;
let timer = null;

export const chartsDrawn = () => !dirty;

/** All of a figure that moving its traces leaves as it is. */
const outline = ({ data, layout }) => JSON.stringify([layout, data.map((t) => (t.meta ? { ...t, x: 0, y: 0 } : t))]);

const namesOf = (data) => String(data.map(({ uid, type }) => uid ?? type));

function redraw(chart, figure, drawn) {
  window.Plotly.react(chart.plot, figure.data, figure.layout, CONFIG);
  Object.assign(chart, { drawn, redrawn: performance.now() });
  redrawDue = chart.redrawn + BETWEEN_REDRAWS;
}

/** Says whether the chart is up to date. */
function update(chart, rows, moving) {
  const figure = figureFor(chart.name, rows, chart.legend.shows);
  if (chart.legend.takeOver(figure, keptNotes(chart.name))) charts.forEach(measure);
  Object.assign(figure.layout, chart.size);
  const drawn = { outline: outline(figure), values: moving ? null : JSON.stringify(figure.data) };
  const sameOutline = drawn.outline === chart.drawn?.outline;
  if (sameOutline && drawn.values && drawn.values === chart.drawn.values) return true;
  if (chart.plot._dragging) return false;
  const now = performance.now();
  const old = now - chart.redrawn > (chart.hovered ? OLDEST_UNDER_POINTER : OLDEST_REDRAW);
  const mayRedraw = !moving || fresh || now >= redrawDue;
  if (moving && sameOutline && !(old && mayRedraw) && moveTraces(chart.plot, figure.data)) {
    chart.drawn.values = null;
  } else if (mayRedraw) {
    redraw(chart, figure, drawn);
  } else {
    // Its axes or marks must wait their turn, but its curves need not.
    if (namesOf(figure.data) === namesOf(chart.plot.data ?? [])) moveTraces(chart.plot, figure.data);
    return false;
  }
  state.drawn.charts++;
  return true;
}

const isMoving = () => Boolean(state.playing && state.frame && !state.frame.ending) || Boolean(state.frame?.busy);

function updateAll() {
  clearTimeout(timer);
  timer = null;
  if (!state.frame || state.tab !== "simulate" || !window.Plotly) return;
  const now = performance.now();
  moveDue = Math.max(moveDue, now - BETWEEN_MOVES / 2) + BETWEEN_MOVES;
  const rows = table();
  const shown = [...charts.values()].filter(({ name, size }) => state.drawing.charts.includes(name) && size.height > 20);
  shown.sort((one, other) => one.redrawn - other.redrawn);
  dirty = false; // until a legend that grows or shrinks changes the size of the others
  const upToDate = shown.map((chart) => update(chart, rows, isMoving()));
  fresh = false;
  if (!upToDate.every(Boolean)) touch();
}

function touch() {
  dirty = true;
  timer ??= setTimeout(updateAll, Math.max(0, moveDue - performance.now()));
}

function onFrame() {
  // Drawn along with a frame, the charts cost the browser no picture of their own.
  if (fresh || (isMoving() && performance.now() >= moveDue - BETWEEN_MOVES / 4)) updateAll();
  else touch();
  followMeanField();
}

function measure(chart) {
  const { clientWidth, clientHeight } = chart.legend.area;
  chart.size = { width: clientWidth, height: clientHeight };
  touch();
}

/** A chart with nothing to show takes no room. */
function showCards() {
  for (const chart of charts.values()) {
    element(`${chart.name}-card`).hidden = !state.drawing.charts.includes(chart.name);
  }
  charts.forEach(measure);
}

function addChart(name) {
  const legend = new Legend(element(name), touch);
  const chart = { name, legend, plot: create("div"), size: {}, drawn: null, redrawn: 0, hovered: false };
  charts.set(name, chart);
  legend.area.append(chart.plot);
  for (const kind of ["pointerenter", "pointerleave"]) {
    legend.area.addEventListener(kind, () => {
      chart.hovered = kind === "pointerenter";
    });
  }
  new ResizeObserver(() => measure(chart)).observe(legend.area);
}

export function startCharts() {
  for (const place of document.querySelectorAll(".chart .graph:not(#families)")) addChart(place.id);
  startPins();
  on("restarted", () => {
    fresh = true;
    for (const { legend } of charts.values()) legend.showAll();
  });
  on("frame", onFrame);
  on("drawing", showCards);
  for (const name of ["view", "curves", "marks"]) on(name, touch);
  const giveWay = () => {
    redrawDue = performance.now() + BETWEEN_REDRAWS;
  };
  for (const name of ["pointerdown", "keydown"]) addEventListener(name, giveWay, { capture: true });
  showCards();
  followMeanField();
  loadPlotly().then(touch);
}
