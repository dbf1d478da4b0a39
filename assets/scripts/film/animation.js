// @ts-check
// A replay's frames as a GIF, or as a video that slides can play.
import { unpack } from "../session/stream.js";
import { Gif } from "./gif.js";
import { Slide } from "./slide.js";
import { video } from "./video.js";

const FRAMES_A_SECOND = 10;
const HELD_FRAMES = 14; // repeats of the last, so that a loop rests on the outcome
const NO_VIDEO =
  "This browser could not make a video that slides can play, so the animation was saved as a GIF, which they play too. " +
  "For a video, try a recent Chrome or Edge.";

/**
 * @typedef {object} Film
 * @property {HTMLCanvasElement} canvas
 * @property {number} framesASecond
 * @property {() => AsyncGenerator<number>} play Paints each picture on the canvas in turn, and gives its number.
 */

/**
 * See live/exports/film.py.
 * @param {ArrayBuffer} packed
 */
function framesIn(packed) {
  const frames = [];
  for (let at = 0; at < packed.byteLength; ) {
    const end = at + 4 + new DataView(packed).getUint32(at, true);
    frames.push(unpack(packed.slice(at + 4, end)));
    at = end;
  }
  return frames;
}

/** Lets the page draw and answer. A timer would do, but a hidden tab gets only one a second. */
function giveWay() {
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = resolve;
    port2.postMessage(null);
  });
}

/** @param {Film} film */
async function gif({ canvas, framesASecond, play }) {
  const { width, height } = canvas;
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  const file = new Gif(width, height);
  for await (const _ of play()) file.add(context.getImageData(0, 0, width, height).data, 100 / framesASecond);
  return new Blob(file.parts());
}

/**
 * @param {ArrayBuffer} packed
 * @param {import("./slide.js").SlideLook} look
 * @param {"gif" | "mp4"} format
 * @param {(share: number) => void} report Is told how much is done, and throws to stop the work.
 * @returns {Promise<{content: Blob, format: string, note?: string}>}
 */
export async function animation(packed, look, format, report) {
  const frames = framesIn(packed);
  const slide = new Slide(frames, look);
  const length = frames.length + HELD_FRAMES;
  async function* play() {
    for (let number = 0; number < length; number++) {
      await giveWay();
      report(number / length);
      slide.paint(Math.min(number, frames.length - 1));
      yield number;
    }
  }
  const film = { canvas: slide.canvas, framesASecond: FRAMES_A_SECOND, play };
  if (format === "gif") return { content: await gif(film), format };
  const content = await video(film);
  return content ? { content, format } : { content: await gif(film), format: "gif", note: NO_VIDEO };
}
