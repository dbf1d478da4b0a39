// The label that names the site under the pointer or the keyboard's cursor.
import { shadeInWords } from "./family-colours.js";
import { canvas, depth, solid } from "./lattice.js";
import { FIRST_CLASS, FREE, WALL, byteOf } from "./raster.js";
import { amountAt } from "./shading.js";
import { element, setText, state } from "../session/state.js";
import { centreOfSite, shareOf } from "./viewport.js";

const AXES = ["column", "row", "layer"];
let hovered = null;

function contentOf(code) {
  if (code === FREE) return "free";
  if (code === WALL) return "wall";
  if (state.frame.families.by) return shadeInWords(code);
  return code >= FIRST_CLASS ? `cell with ${code - FIRST_CLASS} free neighbours` : state.drawing.types[code - 1];
}

/** Without a site, it renews the label where it is. */
export function showLabel(site = hovered) {
  hovered = site;
  const tip = element("lattice-tip");
  const view = state.frame?.view;
  const place = hovered && view && !solid() ? byteOf(view, ...hovered) : -1;
  if (tip.hidden !== place < 0) tip.hidden = place < 0;
  if (tip.hidden) return;
  // A view with more sites than pixels holds only some of them, and the label names the one that is drawn.
  const drawn = hovered.map((position, axis) => position - ((position - view.first[axis]) % view.step));
  const where = [...drawn, ...depth()].map((position, axis) => `${AXES[axis]} ${position}`).join(", ");
  setText(tip, `${where}: ${contentOf(state.frame.sites[place])}${amountAt(drawn)}`);
  const isCell = ![FREE, WALL].includes(state.frame.sites[place]);
  tip.classList.toggle("cell", isCell && state.view.tool === "look" && !state.watch && !state.frame.families.track);
  const [across, down] = shareOf(centreOfSite(hovered));
  tip.style.left = `${canvas.offsetLeft + across * canvas.offsetWidth}px`;
  tip.style.top = `${canvas.offsetTop + down * canvas.offsetHeight}px`;
  tip.style.transform = `translate(${-100 * across}%, ${down < 0.08 ? "20px" : "calc(-100% - 12px)"})`;
}
