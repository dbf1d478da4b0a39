// The chemical on show: its shades under the cells, its colour bar, and its value at a site.
import { FREE, WALL, channels } from "./raster.js";
import { changeView } from "../session/session.js";
import { element, on, setText, state, styleOf } from "../session/state.js";

const FIRST_SHADE = 220; // the bytes from here on stand for no cell
const COUNTS = { 1: Uint8Array, 2: Uint16Array, 4: Uint32Array };
let shaded = new Uint8Array(0);

const short = (value) => Number(value.toPrecision(3)).toLocaleString("en", { maximumSignificantDigits: 3 });

export const fieldQuery = () => (state.drawing.field ? { field: state.drawing.field.number } : {});

/** A frame's bytes are its sites, and then the molecules in each voxel. */
export function splitField(frame) {
  if (!frame.field?.bytes) return frame;
  const sites = frame.view.count.reduce((product, length) => product * length);
  frame.field.counts = new COUNTS[frame.field.bytes](frame.sites.slice(sites).buffer);
  frame.sites = frame.sites.subarray(0, sites);
  return frame;
}

/** A frame may still hold the chemical that was on show before. */
export function fieldIn(frame, { drawing, layers }) {
  const field = frame?.field;
  return field?.counts && field.number === drawing.field?.number && layers !== "cells" ? field : null;
}

const fieldOnShow = () => fieldIn(state.frame, { drawing: state.drawing, layers: state.view.layers });

/** The shades run from the colour of a free site, which follows the page's light or dark look. */
export function rampOf(field, freeColour) {
  const [free, own] = [freeColour, field.colour].map(channels);
  return Array.from({ length: field.shades }, (_, shade) => {
    const mix = free.map((part, n) => Math.round(part + ((own[n] - part) * field.deepest * shade) / (field.shades - 1)));
    return `#${mix.map((part) => part.toString(16).padStart(2, "0")).join("")}`;
  });
}

export const topInWords = (field) => `${short(field.top)} or more a site`;

const voxelAlong = (field, axis, site) => Math.floor((Math.floor(site / field.voxel) - field.first[axis]) / field.step);

/** The frame and its colours as the raster is to paint them. */
export function withField(frame, colours, look) {
  const field = fieldIn(frame, look);
  if (!field) return [frame, colours];
  const ramp = rampOf(look.drawing.field, look.free);
  const { sites, view } = frame;
  const [columns, rows] = view.count;
  const across = Int32Array.from({ length: columns }, (_, n) => voxelAlong(field, 0, view.first[0] + n * view.step));
  const last = ramp.length - 1;
  const scale = last / (field.top * field.sites);
  const hidesCells = look.layers === "field";
  if (shaded.length !== sites.length) shaded = new Uint8Array(sites.length);
  for (let row = 0, at = 0; row < rows; row++) {
    const start = voxelAlong(field, 1, view.first[1] + row * view.step) * field.across;
    for (let column = 0; column < columns; column++, at++) {
      const isCovered = sites[at] === WALL || (sites[at] !== FREE && !hidesCells);
      const shade = Math.min(last, Math.round(field.counts[start + across[column]] * scale));
      shaded[at] = isCovered ? sites[at] : FIRST_SHADE + shade;
    }
  }
  const all = colours.slice();
  for (const [shade, colour] of ramp.entries()) all[FIRST_SHADE + shade] = colour;
  return [{ ...frame, sites: shaded }, all];
}

/** To follow what the label says of a site. */
export function amountAt([x, y]) {
  const field = fieldOnShow();
  if (!field) return "";
  const count = field.counts[voxelAlong(field, 1, y) * field.across + voxelAlong(field, 0, x)];
  const whole = field.sites > 1 ? ` (${count.toLocaleString("en")} in its voxel)` : "";
  return `; ${state.drawing.field.name} ${field.sites > 1 ? short(count / field.sites) : count} a site${whole}`;
}

/** The traces that put the bar beside a picture of the dish. */
export function colourBar() {
  const field = fieldOnShow();
  if (!field) return [];
  const ramp = rampOf(state.drawing.field, styleOf("--free"));
  const bar = structuredClone(state.drawing.field.bar);
  Object.assign(bar.marker, { cmax: field.top, colorscale: [ramp[0], ramp.at(-1)].map((colour, end) => [end, colour]) });
  return [bar];
}

function showScale() {
  const field = fieldOnShow();
  // Between two runs there is no frame, and the bar must not blink.
  if (state.frame && element("field-scale").hidden !== !field) element("field-scale").hidden = !field;
  if (field) setText(element("field-top"), topInWords(field));
}

export function restyleField() {
  const { field } = state.drawing;
  element("field-key").hidden = !field;
  element("tool:pour").hidden = !field;
  if (!field) {
    if (state.view.tool === "pour") changeView({ tool: "look" });
    return;
  }
  const ramp = rampOf(field, styleOf("--free"));
  element("field-ramp").style.background = `linear-gradient(to right, ${ramp[0]}, ${ramp.at(-1)})`;
  showScale();
}

on("frame", showScale);
