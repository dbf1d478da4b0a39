// Touching the dish by mouse, finger or keyboard: painting, zooming, sliding, and turning the 3D view.
import { brushing, onLattice, paint } from "./brushes.js";
import { following } from "./following.js";
import { showLabel } from "./hover.js";
import { canvas, draw, reframe, solid, zoomBy } from "./lattice.js";
import { marks } from "./marks.js";
import { camera } from "./solid.js";
import { clamp, element, on, randomName, state } from "../session/state.js";
import { isZoomed, pointAt, showBetween, siteAt, slide } from "./viewport.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const SMALLEST_BOX = 8; // pixels; less is a click
const pointers = new Map(); // where each one that is down was last seen
const DOUBLE_CLICK = 300; // milliseconds
let click = null; // while a press may still turn out to be one: where it was, and what it would do
let clickTimer;
let drag = null; // what the first of them does: its `move` and `finish`

function locate({ clientX: x, clientY: y }) {
  const bounds = canvas.getBoundingClientRect();
  const shares = [(x - bounds.left) / bounds.width, (y - bounds.top) / bounds.height];
  const point = pointAt(...shares);
  return { x, y, point, site: siteAt(point), inView: shares.every((share) => share >= 0 && share < 1) };
}

const distance = (one, other) => Math.hypot(one.x - other.x, one.y - other.y);

function turn(across, down) {
  camera.turn += across / 120;
  camera.tilt = clamp(camera.tilt + down / 120, -1.5, 1.5);
  draw();
}

function stroke(start) {
  const gesture = randomName();
  paint([start.site], gesture);
  return {
    move(last, now) {
      if (String(last.site) !== String(now.site) && (last.inView || now.inView)) paint([last.site, now.site], gesture);
    },
  };
}

const scratch = (start) => ({
  move(_, now) {
    marks.line = [start.site, now.site];
    draw();
  },
  finish: (end) => paint([start.site, end.site], randomName()),
});

const zoomBox = (start) => ({
  move(_, now) {
    marks.box = [start.point, now.point];
    draw();
  },
  finish(end) {
    if (distance(start, end) > SMALLEST_BOX) showBetween(start.point, end.point);
  },
});

const turning = { move: (last, now) => turn(now.x - last.x, now.y - last.y) };

const sliding = {
  move(last, now) {
    slide(now.x - last.x, now.y - last.y);
    reframe();
  },
};

function dragFrom(start, event) {
  if (solid()) return turning;
  if (!start.inView) return null;
  if (brushing()) return state.view.tool === "scratch" ? scratch(start) : stroke(start);
  return (isZoomed() && !event.shiftKey) || event.pointerType === "touch" ? sliding : zoomBox(start);
}

function press(event) {
  if (!state.frame || event.button || event.target.closest("button")) return;
  const start = locate(event);
  event.currentTarget.setPointerCapture(event.pointerId);
  pointers.set(event.pointerId, start);
  drag = pointers.size === 1 ? dragFrom(start, event) : null;
  clearTimeout(clickTimer);
  click = drag && !brushing() ? { start, act: following(start) } : null;
  showLabel(start.inView ? start.site : null);
}

function move(event) {
  if (!state.frame) return;
  const now = locate(event);
  const last = pointers.get(event.pointerId);
  if (last) pointers.set(event.pointerId, now);
  if (click && distance(click.start, now) > SMALLEST_BOX) click = null;
  const otherFinger = [...pointers.values()].find((pointer) => pointer !== now);
  if (last && otherFinger) zoomBy(distance(now, otherFinger) / distance(last, otherFinger) || 1, otherFinger.point);
  else if (last) drag?.move(last, now);
  showLabel(now.inView && !otherFinger ? now.site : null);
}

function release(event) {
  const end = pointers.get(event.pointerId);
  if (!pointers.delete(event.pointerId)) return;
  if (event.type === "pointerup" && state.frame) drag?.finish?.(end);
  // Where a double click would show the whole dish again, its first half must not choose a cell.
  if (event.type === "pointerup" && click) clickTimer = setTimeout(click.act, isZoomed() || solid() ? DOUBLE_CLICK : 0);
  drag = click = null;
  Object.assign(marks, { line: null, box: null });
  reframe();
}

function onDoubleClick() {
  clearTimeout(clickTimer);
  if (!brushing()) zoomBy(0);
}

function onWheel(event) {
  if (!state.frame) return;
  event.preventDefault();
  const pixels = event.deltaMode ? 30 * event.deltaY : event.deltaY;
  zoomBy(Math.exp(-clamp(pixels, -300, 300) / (event.ctrlKey ? 100 : 400)), locate(event).point);
}

function moveCursor(arrow, paints) {
  const { first, count, step } = state.frame.view;
  const from = marks.cursor ?? [0, 1].map((axis) => first[axis] + step * Math.floor(count[axis] / 2));
  const offset = marks.cursor && arrow ? arrow : [0, 0];
  marks.cursor = onLattice(from.map((position, axis) => position + offset[axis] * step));
  if (paints) paint([from, marks.cursor], randomName());
  draw();
  showLabel(marks.cursor);
}

function onKey(event) {
  const arrow = ARROWS[event.key];
  if (!state.frame || event.target !== event.currentTarget || !(arrow || event.key === "Enter")) return;
  event.preventDefault();
  if (!(solid() || arrow || brushing()) && marks.cursor) following({ site: marks.cursor })();
  if (!solid()) moveCursor(arrow, brushing() && (!arrow || event.shiftKey));
  else if (arrow) turn(20 * arrow[0], 20 * arrow[1]);
}

function leave() {
  marks.cursor = null;
  showLabel(null);
  draw();
}

export function startPointer() {
  const listeners = {
    pointerdown: press,
    pointermove: move,
    pointerup: release,
    pointercancel: release,
    pointerleave: (event) => event.pointerType === "mouse" && showLabel(null),
    dblclick: onDoubleClick,
    wheel: onWheel,
    keydown: onKey,
    blur: leave,
  };
  for (const [name, listener] of Object.entries(listeners)) {
    element("lattice-frame").addEventListener(name, listener, { passive: false });
  }
  on("frame", () => showLabel());
  showLabel();
}
