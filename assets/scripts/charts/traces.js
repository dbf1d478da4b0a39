// Moves the lines and bars of a chart that Plotly has drawn. That costs a fiftieth of a redraw, which measures and
// places every label again. It leans on Plotly's private axes and on the shape of its SVG, so whatever is not found as
// expected is left to Plotly's own redraw.
const FAR_BELOW = 1e5; // pixels: where a count of 0 goes on a log axis
const BAR = /^(M[^V]+V)[^H]+(H.+)$/;

const rounded = (pixel) => Math.round(pixel * 100) / 100;

/** What turns a value into pixels along an axis. Null unless it starts at the plot's left or top edge, as paths do. */
function scaleOf(plot, name) {
  const axis = plot._fullLayout?.[name];
  if (typeof axis?.c2p !== "function" || !Array.isArray(axis.range)) return null;
  const ends = axis.range.map((end) => axis.c2p(axis.type === "log" ? 10 ** end : end));
  const [near, far] = name === "xaxis" ? ends : ends.reverse();
  const isAsExpected = Number.isFinite(near) && Math.abs(near) < 1 && far > 1;
  return isAsExpected ? (value) => rounded(axis.c2p(value) ?? FAR_BELOW) : null;
}

function moveLine(plot, { uid, x, y, yaxis: side }) {
  const across = scaleOf(plot, "xaxis");
  const down = scaleOf(plot, side === "y2" ? "yaxis2" : "yaxis");
  if (!across || !down) return false;
  const paths = plot.querySelectorAll(`.scatterlayer .trace${uid} .js-line`);
  if (paths.length !== 1) return x.length < 2;
  const points = x.map((time, n) => `${across(time)},${down(y[n])}`);
  paths[0].setAttribute("d", points.length ? `M${points.join("L")}` : "");
  return true;
}

function moveBars(plot, { y }, place) {
  const down = scaleOf(plot, "yaxis");
  if (!down) return false;
  const paths = plot.querySelectorAll(".barlayer .trace")[place]?.querySelectorAll(".point path") ?? [];
  return y.every((height, n) => {
    const parts = paths[n]?.getAttribute("d")?.match(BAR);
    if (!parts) return height === 0;
    paths[n].setAttribute("d", `${parts[1]}${down(height)}${parts[2]}`);
    return true;
  });
}

/** `data` must differ from what the chart holds only in the values of moving traces. Says whether all were moved. */
export function moveTraces(plot, data) {
  let place = 0; // among the traces that the legend has not hidden
  return data.every((trace, index) => {
    const drawn = plot.data?.[index];
    if (!drawn) return false;
    if (trace.meta) Object.assign(drawn, { x: trace.x, y: trace.y });
    if (drawn.visible === "legendonly" || !trace.meta) return true;
    return trace.type === "bar" ? moveBars(plot, trace, place++) : moveLine(plot, trace);
  });
}
