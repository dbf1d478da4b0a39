// The dish and the charts as picture files, for a report: with axes, a legend and a solid background.
import { save } from "./downloads.js";
import { familyFigure } from "../charts/family-chart.js";
import { keyTraces } from "../dish/family-colours.js";
import { figureFor } from "../charts/figures.js";
import { canvas, solid } from "../dish/lattice.js";
import { loadPlotly } from "../charts/plotly.js";
import { colourBar } from "../dish/shading.js";
import { state, styleOf } from "../session/state.js";

function dishFigure() {
  const { data, layout } = structuredClone(state.drawing.figures.lattice);
  const [left, right, top, bottom] = state.box.map((end) => end * state.drawing.diameter);
  Object.assign(layout.xaxis, { range: [left, right], visible: !solid() });
  Object.assign(layout.yaxis, { range: [bottom, top], visible: !solid() });
  const place = solid()
    ? { xref: "paper", yref: "paper", x: 0.5, y: 1, xanchor: "center", sizex: 1, sizey: 1 }
    : { xref: "x", yref: "y", x: left, y: top, sizex: right - left, sizey: bottom - top, sizing: "stretch" };
  layout.images = [{ source: canvas.toDataURL(), ...place }];
  layout.margin = { l: 70, r: 20, t: 50, b: 50 };
  const keys = [...(keyTraces() ?? data), ...colourBar()];
  const bars = keys.flatMap(({ marker }) => marker?.colorbar ?? []);
  if (bars.length > 1) {
    for (const [n, bar] of bars.entries()) Object.assign(bar, { len: 0.45, y: 0.73 - 0.46 * n }); // one above the other
  }
  return { data: keys, layout };
}

export async function downloadPicture(name, format) {
  const plotly = await loadPlotly();
  if (!state.frame) return;
  const figure = ({ lattice: dishFigure, families: familyFigure }[name] ?? figureFor)(name);
  if (!figure) return;
  const size = name === "lattice" ? { width: 700, height: 710 } : { width: 900, height: 500 };
  figure.layout.paper_bgcolor = styleOf("--card");
  figure.layout.font.color = styleOf("--ink");
  // A chart is saved as it is seen: zoomed, and without the curves that its legend has hidden.
  const plot = document.querySelector(`#${name} .js-plotly-plot`);
  if (plot?.offsetParent) {
    for (const axis of ["xaxis", "yaxis"]) {
      Object.assign(figure.layout[axis], { range: [...plot.layout[axis].range], autorange: false });
    }
    const hidden = plot.data.filter(({ visible }) => visible === "legendonly").map((trace) => trace.name);
    figure.data = figure.data.filter((trace) => !hidden.includes(trace.name));
  }
  const address = await plotly.toImage(figure, { format, scale: format === "png" ? 2 : 1, ...size });
  const encoded = address.slice(address.indexOf(",") + 1);
  const bytes = () => Uint8Array.from(atob(encoded), (character) => character.charCodeAt(0));
  save(format === "png" ? bytes() : decodeURIComponent(encoded), `-${name}.${format}`);
}
