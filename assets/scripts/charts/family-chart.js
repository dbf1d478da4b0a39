// The chart of clones, tracks or pairs. The server makes its figure, and the page asks for the next once it has drawn one.
import { styled } from "./figures.js";
import { Legend } from "./legend.js";
import { loadPlotly } from "./plotly.js";
import { post } from "../session/requests.js";
import { create, element, on, sleep, state } from "../session/state.js";

const CONFIG = { displayModeBar: false, showTips: false, doubleClick: "reset" };
const SHORTEST_REST = 120; // milliseconds
const REST_FOR_DRAWING = 6; // so that Plotly leaves most of the page's time to the dish
const plot = create("div");
let legend = null;
let latest = null; // the server's reply
let drawn = "";
let working = false;

const isShown = () => state.drawing.charts.includes("families") && state.tab === "simulate";
const choice = () => state.model.display?.family_chart;
const lacksFigure = () => state.frame?.goal === null && latest?.version !== state.frame.version;

function looks() {
  const { clientWidth, clientHeight } = legend.area;
  return [latest?.version, clientWidth, clientHeight, state.view.presenter, ...legend.hidden].join();
}

const hasWork = () => isShown() && (!legend || lacksFigure() || drawn !== looks());
export const familyChartDrawn = () => !hasWork();

/** Null until the first has come. */
export function familyFigure() {
  if (!latest) return null;
  const { data, layout } = structuredClone(latest.figure);
  return styled(data, layout, latest.choice);
}

/** Says how long it took. */
function draw() {
  const began = performance.now();
  if (plot._dragging) return 0;
  const figure = familyFigure();
  if (figure) legend.takeOver(figure);
  const { clientWidth: width, clientHeight: height } = legend.area;
  drawn = looks();
  if (!figure || height < 20) return 0;
  window.Plotly.react(plot, figure.data, { ...figure.layout, width, height }, CONFIG);
  state.drawn.charts++;
  return performance.now() - began;
}

async function keepUp() {
  if (working || !hasWork()) return;
  working = true;
  try {
    await loadPlotly();
    while (hasWork() && !document.hidden) {
      if (lacksFigure()) {
        const reply = await post("families", { name: latest?.version ?? "" }, { have: {} });
        if (reply.figure) latest = { ...reply, choice: choice() };
        if (reply.error || reply.gone) await sleep(1000);
      }
      const taken = drawn === looks() ? 0 : draw();
      await sleep(Math.max(SHORTEST_REST, state.frame?.busy ? REST_FOR_DRAWING * taken : 0));
    }
  } finally {
    working = false;
  }
}

export function startFamilyChart() {
  const showCard = () => {
    element("families-card").hidden = !state.drawing.charts.includes("families");
    keepUp();
  };
  legend = new Legend(element("families"), keepUp);
  legend.area.append(plot);
  new ResizeObserver(keepUp).observe(legend.area);
  on("drawing", showCard);
  on("restarted", () => {
    latest = null; // no figure of the last run may stand beside the new dish
    window.Plotly?.purge(plot);
    legend.showAll();
  });
  for (const name of ["frame", "view"]) on(name, keepUp);
  document.addEventListener("visibilitychange", keepUp);
  showCard();
}
