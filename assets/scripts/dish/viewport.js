// Which part of the dish is shown, and how large. Lengths are in cell diameters unless they are called pixels.
import { centreOf, extent, locator, spacing } from "./geometry.js";
import { clamp, state } from "../session/state.js";

const MOST_PIXELS_A_SITE = 160;
const room = { width: 1, height: 1 }; // pixels
let magnification = 1;
let middle = [0, 0];

export const isZoomed = () => magnification > 1;

function whole() {
  const { origin, size } = state.frame.view;
  return extent(state.drawing.kind, origin, size);
}

function fittingScale() {
  const [left, right, top, bottom] = whole();
  return Math.min(room.width / (right - left), room.height / (bottom - top));
}

/** Pixels to a cell diameter. */
export const scale = () => magnification * fittingScale();

/** Sets `state.box`, which never reaches past the dish. */
export function placeBox(width = room.width, height = room.height) {
  Object.assign(room, { width, height });
  const ends = whole();
  state.box = [width, height].flatMap((pixels, axis) => {
    const [low, high] = ends.slice(2 * axis);
    const half = Math.min(high - low, pixels / scale()) / 2;
    middle[axis] = clamp(middle[axis], low + half, high - half);
    return [middle[axis] - half, middle[axis] + half];
  });
}

export function showWhole() {
  magnification = 1;
}

/** Magnifies about a point, which stays where it is on screen. */
export function magnify(factor, about = middle) {
  const before = magnification;
  magnification = clamp(before * factor, 1, Math.max(1, MOST_PIXELS_A_SITE / fittingScale()));
  if (magnification < 1.001) magnification = 1;
  middle = middle.map((position, axis) => about[axis] + ((position - about[axis]) * before) / magnification);
}

export function showBetween(corner, opposite) {
  const spans = corner.map((position, axis) => Math.abs(position - opposite[axis]));
  magnify(Math.min(room.width / spans[0], room.height / spans[1]) / scale());
  middle = corner.map((position, axis) => (position + opposite[axis]) / 2);
}

export function slide(pixelsAcross, pixelsDown) {
  middle = [middle[0] - pixelsAcross / scale(), middle[1] - pixelsDown / scale()];
}

/** The point at these shares of the box's width and height. */
export function pointAt(across, down) {
  const [left, right, top, bottom] = state.box;
  return [left + across * (right - left), top + down * (bottom - top)];
}

export function siteAt([across, down]) {
  const found = {};
  locator(state.drawing.kind)(across, down, found);
  return [found.x + 0, found.y + 0]; // never −0
}

/** Where a point is, as shares of the box's width and height. */
export function shareOf([across, down]) {
  const [left, right, top, bottom] = state.box;
  return [(across - left) / (right - left), (down - top) / (bottom - top)];
}

export const centreOfSite = ([x, y]) => centreOf(state.drawing.kind, x, y);

/** The sites that the box touches, as a frame's query names them. */
export function sitesInView() {
  const [left, right, top, bottom] = state.box;
  const [stepX, stepY] = spacing(state.drawing.kind);
  return {
    x0: Math.floor(left / stepX) - 2,
    x1: Math.ceil(right / stepX) + 2,
    y0: Math.floor(top / stepY) - 2,
    y1: Math.ceil(bottom / stepY) + 2,
  };
}
