// Paints a frame's bytes. Which site each pixel shows is worked out once for a view, so a frame is one pass.
import { locator } from "./geometry.js";

export const FREE = 0;
export const WALL = 201;
export const FIRST_CLASS = 210;
const OUTLINED_FROM = 6; // pixels to a site

export const channels = (colour) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));

/** The colour of each byte that a frame can hold. */
export function palette(frame, { drawing, free }) {
  const { typeColours, classColours, wallColour, palettes } = drawing;
  const colours = Object.assign([free, ...(palettes[frame.families.by] ?? typeColours)], { [WALL]: wallColour });
  classColours.forEach((colour, j) => (colours[FIRST_CLASS + j] = colour));
  return colours;
}

/** Where a site's byte is in the frame, or -1. */
export function byteOf({ first, count, step, origin, size }, x, y) {
  const column = Math.floor((x - first[0]) / step);
  const row = Math.floor((y - first[1]) / step);
  const inside = column >= 0 && row >= 0 && column < count[0] && row < count[1];
  return inside && x < origin[0] + size[0] && y < origin[1] + size[1] ? row * count[0] + column : -1;
}

export class Raster {
  key = "";

  /** `box` is left, right, top and bottom in cell diameters. */
  paint(context, frame, kind, box, colours) {
    const { width, height } = context.canvas;
    const key = JSON.stringify([width, height, box, frame.view, kind]);
    if (key !== this.key) this.survey(context, frame.view, kind, box);
    this.key = key;
    const packed = new Uint32Array(256);
    colours.forEach((colour, code) => (packed[code] = channels(colour).reduceRight((sum, part) => (sum << 8) | part)));
    const { pixels, lookup } = this;
    const sites = frame.sites;
    for (let pixel = 0; pixel < pixels.length; pixel++) {
      const entry = lookup[pixel];
      pixels[pixel] = packed[sites[entry & 0xffffff]] | (entry & 0xff000000);
    }
    context.putImageData(this.image, 0, 0);
  }

  /** Each entry of `lookup` is a pixel's opacity in its top byte, and below that the place of its site's byte. */
  survey(context, view, kind, [left, right, top, bottom]) {
    const { width, height } = context.canvas;
    const locate = locator(kind);
    const scale = width / (right - left);
    const outlined = scale >= OUTLINED_FROM && view.step === 1;
    const gap = Math.min(1.2, scale * 0.04);
    const found = { x: 0, y: 0, depth: 0.5 };
    if (this.image?.width !== width || this.image?.height !== height) {
      this.image = context.createImageData(width, height);
      this.pixels = new Int32Array(this.image.data.buffer);
      this.lookup = new Int32Array(width * height);
    }
    for (let row = 0, pixel = 0; row < height; row++) {
      const down = top + ((row + 0.5) * (bottom - top)) / height;
      for (let column = 0; column < width; column++, pixel++) {
        locate(left + (column + 0.5) / scale, down, found);
        const place = byteOf(view, found.x, found.y);
        const cover = outlined ? Math.max(0, Math.min(1, found.depth * scale - gap + 0.7)) : 1;
        this.lookup[pixel] = place < 0 ? 0 : ((255 * cover) << 24) | place;
      }
    }
  }
}
