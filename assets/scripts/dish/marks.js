// What is drawn over the cells: the latest event, the keyboard's cursor, and a scratch or zoom box in the making.
import { state, styleOf } from "../session/state.js";
import { centreOfSite, shareOf } from "./viewport.js";

export const marks = {
  cursor: null, // a site
  line: null, // two sites
  box: null, // two points
};

function strokeOnAnyColour(context) {
  Object.assign(context, { strokeStyle: "#fff", lineWidth: 5.5 });
  context.stroke();
  Object.assign(context, { strokeStyle: "#c2255c", lineWidth: 2.5 });
  context.stroke();
}

export function drawMarks(context, event) {
  const { width, height } = context.canvas;
  const scale = width / (state.box[1] - state.box[0]);
  const pixelOf = (point) => shareOf(point).map((share, axis) => share * [width, height][axis]);
  for (const site of [event?.site, event?.target, marks.cursor].filter(Boolean)) {
    context.beginPath();
    context.setLineDash(site === event?.site && event.target ? [4, 4] : []);
    context.arc(...pixelOf(centreOfSite(site)), Math.max(9, 0.7 * scale), 0, 2 * Math.PI);
    strokeOnAnyColour(context);
  }
  context.setLineDash([]);
  if (marks.box) {
    const [[left, top], [right, bottom]] = marks.box.map(pixelOf);
    context.beginPath();
    context.rect(left, top, right - left, bottom - top);
    strokeOnAnyColour(context);
  }
  if (marks.line) {
    context.beginPath();
    for (const site of marks.line) context.lineTo(...pixelOf(centreOfSite(site)));
    const lineWidth = (2 * state.view.radius + 1) * scale;
    Object.assign(context, { strokeStyle: `${styleOf("--free")}cc`, lineWidth, lineCap: "round" });
    context.stroke();
  }
}
