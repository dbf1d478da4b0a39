// @ts-check
// One picture of an animation: the dish as the page paints it, beside its title, clock, legend and scale bar.
import { KIN, SWATCHES, endsInWords, stops } from "../dish/family-colours.js";
import { Painter } from "../dish/painter.js";
import { cellsInWords, timeInWords } from "../dish/readouts.js";
import { scaleBar } from "../dish/scale-bar.js";
import { fieldIn, rampOf, topInWords } from "../dish/shading.js";

// In pixels. The whole is at most 1280 × 720, which every player of H.264 takes.
const MARGIN = 24;
const DISH = { width: 920, height: 672 }; // at most
const KEY_WIDTH = 264;
const BLOCK = 16; // a video is coded in squares of this size
const LINE = 1.35; // of a letter's size

/**
 * @typedef {import("../dish/painter.js").Frame} Frame
 * @typedef {import("../dish/painter.js").Look & {card: string, ink: string, font: string}} SlideLook
 *
 * @typedef {object} Row A line of the key.
 * @property {string} text
 * @property {number} [size]
 * @property {boolean} [bold]
 * @property {boolean} [faint]
 * @property {boolean} [apart] It begins a group.
 * @property {string} [right] Text at the far end.
 * @property {string} [swatch] A colour before the text.
 * @property {string[]} [ramp] Colours across the whole line.
 * @property {boolean} [banded] They are side by side, and don't blend.
 */

/** @param {number} width @param {number} height */
function blankContext(width, height) {
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  return /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d", { willReadFrequently: true }));
}

/** @param {SlideLook} look */
function dishSize({ solid, box: [left, right, top, bottom] }) {
  if (solid) return [DISH.height, DISH.height];
  const scale = Math.min(DISH.width / (right - left), DISH.height / (bottom - top));
  return [right - left, bottom - top].map((length) => Math.max(1, Math.round(length * scale)));
}

/** @param {string} text @returns {Row} */
const heading = (text) => ({ text, faint: true, apart: true });

/** @param {Frame} frame @param {SlideLook} look @returns {Row[]} */
function cellsKey({ families }, { drawing }) {
  const { by } = families;
  /** @param {string[]} names @param {string[]} colours */
  const swatches = (names, colours) => names.map((text, n) => ({ text, swatch: colours[n] }));
  /** @type {string[] | undefined} */
  const shades = drawing.palettes[by];
  if (!shades && drawing.byClass) {
    return [heading("Free neighbours"), ...swatches(Object.keys(drawing.classColours), drawing.classColours)];
  }
  if (!shades) return [heading("Cell type"), ...swatches(drawing.types, drawing.typeColours)];
  if (by === "relatives") return [heading("Relatives"), ...swatches(KIN, shades).reverse()];
  const [low, high] = endsInWords(families, drawing.timeUnit);
  if (by === "clone") return [heading("Clone"), { text: "", ramp: shades.slice(0, SWATCHES), banded: true }, { text: high }];
  return [heading(by === "age" ? "Age" : "Generation"), { text: "", ramp: stops(shades) }, { text: low, right: high }];
}

/** @param {Frame} frame @param {SlideLook} look @returns {Row[]} */
function colourKey(frame, look) {
  const field = fieldIn(frame, look);
  if (!field) return cellsKey(frame, look);
  const chemical = look.drawing.field;
  const bar = [heading(chemical.name), { text: "", ramp: rampOf(chemical, look.free) }, { text: "0", right: topInWords(field) }];
  return look.layers === "field" ? bar : [...cellsKey(frame, look), ...bar];
}

/** @param {Row} row */
const sizeOf = (row) => row.size ?? 20;

/** @param {Row} row */
const gapAbove = (row) => (row.apart ? 18 : 0);

/** @param {Row[]} rows */
const heightOf = (rows) => rows.reduce((sum, row) => sum + gapAbove(row) + LINE * sizeOf(row), 0);

export class Slide {
  painter = new Painter();

  /** @param {Frame[]} frames @param {SlideLook} look */
  constructor(frames, look) {
    this.frames = frames;
    this.look = look;
    const [width, height] = dishSize(look);
    this.dish = blankContext(width, height);
    // Enough digits to tell one frame from the next.
    this.digits = Math.min(20, Math.max(0, -Math.floor(Math.log10(frames[1].time - frames[0].time) + 1e-9)));
    this.keys = frames.map((frame) => this.keyOf(frame));
    const keyHeight = Math.max(...this.keys.map(heightOf));
    const barHeight = 64;
    this.shrink = Math.min(1, (DISH.height - barHeight) / keyHeight); // for a legend of many types
    const whole = [width + KEY_WIDTH + 3 * MARGIN, Math.max(height, keyHeight * this.shrink + barHeight) + 2 * MARGIN];
    const [across, down] = whole.map((length) => BLOCK * Math.ceil(Math.round(length) / BLOCK));
    this.context = blankContext(across, down);
    this.canvas = this.context.canvas;
    this.keyLeft = width + 2 * MARGIN;
  }

  /** @param {Frame} frame @returns {Row[]} */
  keyOf(frame) {
    const { drawing, solid } = this.look;
    const { text, track } = frame.families;
    /** @type {Row[]} */
    const rows = [
      ...this.wrapped({ text: drawing.title, size: 22, bold: true }),
      { text: timeInWords(frame.time, this.digits, drawing.timeUnit), size: 32, apart: Boolean(drawing.title) },
      { text: cellsInWords(frame.now[drawing.places.cells]), faint: true },
    ];
    if (drawing.kind === "cubic" && !solid) rows.push({ text: `Layer ${frame.view.first[2]}`, faint: true });
    rows.push(...colourKey(frame, this.look));
    if (text && !track) rows.push(...this.wrapped({ text, size: 16, faint: true, apart: true })); // why the colours are plain
    return rows;
  }

  /** @param {Row} row */
  fontOf(row) {
    return `${row.bold ? 600 : 400} ${sizeOf(row)}px ${this.look.font}`;
  }

  /** The row broken at its spaces, into at most six. @param {Row} row @returns {Row[]} */
  wrapped(row) {
    this.dish.font = this.fontOf(row);
    /** @type {string[]} */
    const lines = [];
    for (const word of row.text.match(/\S+/g) ?? []) {
      const longer = `${lines.at(-1)} ${word}`;
      const joins = lines.length === 6 || (lines.length && this.dish.measureText(longer).width <= KEY_WIDTH);
      if (joins) lines[lines.length - 1] = longer;
      else lines.push(word);
    }
    return lines.map((text, n) => ({ ...row, text, apart: row.apart && n === 0 }));
  }

  /** @param {number} number Of the frame. */
  paint(number) {
    const { context, canvas, dish, look } = this;
    const solid = this.painter.paint(dish, this.frames[number], look);
    context.fillStyle = look.card;
    context.fillRect(0, 0, canvas.width, canvas.height);
    context.drawImage(dish.canvas, MARGIN, Math.floor((canvas.height - dish.canvas.height) / 2));
    context.textBaseline = "middle";
    context.save();
    context.translate(this.keyLeft, MARGIN);
    context.scale(this.shrink, this.shrink);
    for (const row of this.keys[number]) {
      context.translate(0, gapAbove(row));
      this.paintRow(row, KEY_WIDTH / this.shrink);
      context.translate(0, LINE * sizeOf(row));
    }
    context.restore();
    // A solid is drawn without perspective, so one scale holds at every depth.
    this.paintScaleBar(solid?.scale ?? dish.canvas.width / (look.box[1] - look.box[0]));
  }

  /** @param {Row} row @param {number} width */
  paintRow(row, width) {
    const { context, look } = this;
    const middle = (LINE * sizeOf(row)) / 2;
    if (row.ramp) {
      const { ramp } = row;
      const gradient = context.createLinearGradient(0, 0, width, 0);
      for (const [n, colour] of ramp.entries()) {
        const places = row.banded ? [n / ramp.length, (n + 1) / ramp.length] : [n / (ramp.length - 1)];
        for (const place of places) gradient.addColorStop(place, colour);
      }
      context.fillStyle = gradient;
      context.fillRect(0, middle - 9, width, 18);
    }
    if (row.swatch) {
      context.fillStyle = row.swatch;
      context.fillRect(0, middle - 9, 18, 18);
    }
    const indent = row.swatch ? 28 : 0;
    context.font = this.fontOf(row);
    context.fillStyle = row.faint ? look.faint : look.ink;
    context.fillText(this.shortened(row.text, width - indent), indent, middle, width - indent);
    if (row.right) context.fillText(row.right, width - context.measureText(row.right).width, middle);
  }

  /** Text that is a little too long is left to be squeezed. @param {string} text @param {number} width */
  shortened(text, width) {
    /** @param {string} some */
    const fits = (some) => this.context.measureText(some).width <= 1.2 * width;
    if (fits(text)) return text;
    const letters = [...text].slice(0, 100);
    while (!fits(`${letters.join("")}…`)) letters.pop();
    return `${letters.join("")}…`;
  }

  /** @param {number} scale Pixels to a cell diameter. */
  paintScaleBar(scale) {
    const { context, canvas, look } = this;
    const { pixels, text } = scaleBar(look.drawing, scale, 0.75 * KEY_WIDTH);
    const bottom = canvas.height - MARGIN;
    context.fillStyle = look.ink;
    context.fillRect(this.keyLeft, bottom - 6, Math.round(pixels), 6);
    context.font = this.fontOf({ text });
    context.fillText(text, this.keyLeft, bottom - 22);
  }
}
