// The dish: a canvas as large as its room allows, with a scale bar and, in 3D, the choice of a slice.
import { lacksShades } from "./family-colours.js";
import { drawMarks } from "./marks.js";
import { Painter } from "./painter.js";
import { scaleBar } from "./scale-bar.js";
import { restyleField } from "./shading.js";
import { camera } from "./solid.js";
import { clamp, create, element, emit, on, setText, state, styleOf } from "../session/state.js";
import { isZoomed, magnify, placeBox, scale, showWhole, sitesInView } from "./viewport.js";

const MOST_PIXELS = 1400;
const LONGEST_BAR = 90; // pixels
export const canvas = create("canvas", { className: "sites" });
const painter = new Painter();
const slicer = create("input", { type: "range", id: "slice" });
const sliceLabel = create("span");
export let drawnSolid; // of the latest picture in 3D: see `paintSolid`
let theme; // its colours, which are slow to look up
let room = [1, 1];
let slice = null;
let solidDue = 0;
let solidTimer;

const cubic = () => state.drawing.kind === "cubic";
export const solid = () => cubic() && state.view.solid && state.view.tool === "look";
export const depth = () => (cubic() ? [slice ?? Math.floor(state.model.lattice.size[2] / 2)] : []);

/** The part of the lattice that the next frame should hold. */
export function latticeQuery() {
  if (solid()) return {};
  const query = { pixels: state.box ? Math.max(canvas.width, canvas.height) : Math.min(...room) };
  if (cubic()) Object.assign(query, { z0: depth()[0], z1: depth()[0] });
  return isZoomed() ? { ...query, ...sitesInView() } : query;
}

/** All that decides how a frame is painted at present: a `Look`, as painter.js describes it. */
export function look() {
  const { drawing, box, view } = state;
  return { drawing, box, layers: view.layers, solid: solid(), camera: { ...camera }, cut: slice ?? -Infinity, ...theme };
}

function showScaleBar() {
  const { pixels, text } = scaleBar(state.drawing, scale(), Math.min(LONGEST_BAR, room[0] / 6));
  element("scale").hidden = solid();
  element("scale").style.setProperty("--length", `${pixels}px`);
  setText(element("scale"), text);
}

function fitCanvas() {
  placeBox(...room);
  const [left, right, top, bottom] = state.box;
  const shown = solid() ? room : [right - left, bottom - top].map((length) => Math.max(1, Math.round(length * scale())));
  const density = Math.min(devicePixelRatio, MOST_PIXELS / Math.max(...shown));
  const [width, height] = shown.map((length) => Math.max(1, Math.round(length * density)));
  const [across, down] = shown.map((length, axis) => Math.floor((room[axis] - length) / 2));
  canvas.style.cssText = `left:${across}px;top:${down}px;width:${shown[0]}px;height:${shown[1]}px`;
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  element("lattice-frame").classList.toggle("movable", solid() || isZoomed());
  showScaleBar();
}

/** It costs far more than a flat view, and takes at most half of the page's time. */
function drawSolid(context, frame) {
  const began = performance.now();
  clearTimeout(solidTimer);
  if (began < solidDue) {
    solidTimer = setTimeout(draw, solidDue - began);
    return;
  }
  drawnSolid = painter.paint(context, frame, look());
  solidDue = 2 * performance.now() - began;
  state.drawn.lattice++;
}

export function draw() {
  const { frame } = state;
  if (!frame || !state.box || lacksShades()) return;
  const context = canvas.getContext("2d");
  const layers = frame.view.count[2] ?? 1;
  if (solid() && (layers > 1 || frame.view.size[2] === 1)) {
    drawSolid(context, frame);
  } else if (!solid() && layers === 1) {
    painter.paint(context, frame, look());
    drawMarks(context, frame.event);
    state.drawn.lattice++;
  }
}

/** Call after any change to the viewport. */
export function reframe() {
  if (!state.frame) return;
  fitCanvas();
  draw();
  emit("viewport");
}

/** A factor of 0 shows the whole dish. */
export function zoomBy(factor, about) {
  if (!state.frame) return;
  if (solid()) camera.zoom = factor ? clamp(camera.zoom * Math.sqrt(factor), 0.5, 4) : 1;
  else if (factor) magnify(factor, about);
  else showWhole();
  reframe();
}

function showSlicer() {
  element("slice-frame").hidden = !cubic();
  if (!cubic()) return;
  const { view, event, version } = state.frame;
  const z = event?.site?.[2];
  if (z !== undefined && version !== slicer.dataset.version && z !== slice) {
    slice = z;
    emit("viewport");
  }
  slicer.dataset.version = version;
  const min = view.origin[2];
  Object.assign(slicer, { min, max: min + view.size[2] - 1, value: solid() ? (slice ?? min) : depth()[0] });
  setText(sliceLabel, solid() ? `Cut open at layer ${slicer.value}` : `Layer ${slicer.value}`);
}

function restyle() {
  const { clientWidth, clientHeight } = element("lattice-frame");
  if (clientWidth && clientHeight) room = [clientWidth, clientHeight];
  theme = { free: styleOf("--free"), faint: styleOf("--faint") };
  restyleField();
  if (state.frame) showSlicer();
  reframe();
}

export function startLattice() {
  element("lattice").append(canvas);
  slicer.setAttribute("aria-label", "Slice");
  element("slice-frame").append(sliceLabel, slicer);
  slicer.oninput = () => {
    slice = slicer.valueAsNumber;
    restyle();
  };
  let lattice = "";
  let shape = "";
  on("frame", () => {
    const { origin, size } = state.frame.view;
    if (lattice !== JSON.stringify(state.model.lattice)) {
      lattice = JSON.stringify(state.model.lattice);
      slice = null;
      showWhole();
    }
    showSlicer();
    const present = `${state.run} ${lattice} ${origin} ${size}`;
    if (shape === present) draw();
    else reframe();
    shape = present;
  });
  on("opened", showWhole);
  for (const name of ["drawing", "view"]) on(name, restyle);
  new ResizeObserver(restyle).observe(element("lattice-frame"));
  new MutationObserver(restyle).observe(document.documentElement, { attributeFilter: ["data-mantine-color-scheme"] });
  restyle();
}
