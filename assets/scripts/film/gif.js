// @ts-check
// Writes an animated GIF (CompuServe's GIF89a). Each picture holds only what changed, in a palette of its own.

const UNCHANGED = 255; // the transparent index; the others are colours
const CLEAR = 256;
const END = 257;
const MOST_CODES = 4096;

/** @param {string} text */
const ascii = (text) => [...text].map((letter) => letter.charCodeAt(0));

/** @param {number} number */
const twoBytes = (number) => [number & 255, number >> 8];

/** Colours are numbers with red in the lowest byte. @param {number} one @param {number} other */
function squaredDistance(one, other) {
  const red = (one & 255) - (other & 255);
  const green = ((one >> 8) & 255) - ((other >> 8) & 255);
  const blue = ((one >> 16) & 255) - ((other >> 16) & 255);
  return red * red + green * green + blue * blue;
}

/**
 * Takes colours one by one, each time the one whose pixels are worst served so far. So few colours are all kept
 * exactly, and among many the flat fills are, as is a small patch that is unlike the rest.
 * @param {number[]} colours
 * @param {number[]} counts The pixels of each.
 * @returns {{palette: number[], nearest: Uint8Array}} And for each of `colours`, its place in the palette.
 */
export function choosePalette(colours, counts) {
  const palette = [];
  const nearest = new Uint8Array(colours.length);
  const errors = new Int32Array(colours.length).fill(3 * 256 ** 2);
  let next = counts.reduce((most, count, n) => (count > counts[most] ? n : most), 0);
  while (palette.length < UNCHANGED && errors[next] > 0) {
    const chosen = colours[next];
    let worst = 0;
    for (let n = 0; n < colours.length; n++) {
      const error = squaredDistance(colours[n], chosen);
      if (error < errors[n]) {
        errors[n] = error;
        nearest[n] = palette.length;
      }
      if (errors[n] * counts[n] > worst) {
        worst = errors[n] * counts[n];
        next = n;
      }
    }
    palette.push(chosen);
  }
  return { palette, nearest };
}

/**
 * @param {Int32Array} pixels
 * @param {Int32Array | null} before
 */
function indexed(pixels, before) {
  /** @type {Map<number, number>} */
  const numbers = new Map();
  /** @type {number[]} */
  const counts = [];
  const colourAt = new Int32Array(pixels.length).fill(-1); // its number, where the pixel changed
  for (let at = 0; at < pixels.length; at++) {
    if (before && before[at] === pixels[at]) continue;
    const repeats = at > 0 && pixels[at] === pixels[at - 1] && colourAt[at - 1] >= 0; // which spares most look-ups
    let number = repeats ? colourAt[at - 1] : numbers.get(pixels[at]);
    if (number === undefined) {
      number = counts.push(0) - 1;
      numbers.set(pixels[at], number);
    }
    counts[number]++;
    colourAt[at] = number;
  }
  const { palette, nearest } = choosePalette([...numbers.keys()], counts);
  const indices = new Uint8Array(pixels.length);
  for (let at = 0; at < pixels.length; at++) indices[at] = colourAt[at] < 0 ? UNCHANGED : nearest[colourAt[at]];
  return { palette, indices };
}

/**
 * Lempel–Ziv–Welch with codes of 9 to 12 bits, as in appendix F of the specification.
 * @param {Uint8Array} indices
 */
function compressed(indices) {
  const bytes = new Uint8Array(2 * indices.length + 8);
  const codeOf = new Uint16Array(MOST_CODES * 256); // of a known string with one more index, or 0
  const keys = new Int32Array(MOST_CODES); // where each code stands in that table
  let length = 0;
  let bits = 0;
  let bitCount = 0;
  let nextCode = END + 1;
  /** @param {number} code */
  function write(code) {
    bits |= code << bitCount;
    bitCount += 32 - Math.clz32(nextCode - 1); // as many as the latest code needs
    for (; bitCount >= 8; bitCount -= 8) {
      bytes[length++] = bits & 255;
      bits >>= 8;
    }
  }
  write(CLEAR);
  let string = indices[0];
  for (let at = 1; at < indices.length; at++) {
    const key = string * 256 + indices[at];
    if (codeOf[key]) {
      string = codeOf[key];
      continue;
    }
    write(string);
    string = indices[at];
    if (nextCode < MOST_CODES) {
      keys[nextCode] = key;
      codeOf[key] = nextCode++;
    } else {
      write(CLEAR);
      while (nextCode > END + 1) codeOf[keys[--nextCode]] = 0;
    }
  }
  write(string);
  nextCode = Math.min(MOST_CODES, nextCode + 1); // a decoder makes an entry for the last code too
  write(END);
  if (bitCount) bytes[length++] = bits;
  return bytes.subarray(0, length);
}

/** Runs of at most 255 bytes, each after its length, and then an empty one. @param {Uint8Array} bytes */
function inBlocks(bytes) {
  const blocks = new Uint8Array(bytes.length + Math.ceil(bytes.length / 255) + 1);
  for (let from = 0, to = 0; from < bytes.length; from += 255, to += 256) {
    const block = bytes.subarray(from, from + 255);
    blocks[to] = block.length;
    blocks.set(block, to + 1);
  }
  return blocks;
}

export class Gif {
  /** @type {Int32Array | null} */
  before = null;

  /** @param {number} width @param {number} height */
  constructor(width, height) {
    this.size = [...twoBytes(width), ...twoBytes(height)];
    const screen = [...this.size, 0x70, 0, 0]; // eight bits to a channel, and no palette for the whole file
    const loopForEver = [0x21, 0xff, 11, ...ascii("NETSCAPE2.0"), 3, 1, 0, 0, 0];
    this.written = [Uint8Array.from([...ascii("GIF89a"), ...screen, ...loopForEver])];
  }

  /**
   * @param {Uint8ClampedArray} rgba An opaque picture, which must not be changed afterwards.
   * @param {number} hundredths Of a second, for which it is shown.
   */
  add(rgba, hundredths) {
    const pixels = new Int32Array(rgba.buffer, rgba.byteOffset, rgba.length / 4);
    const { palette, indices } = indexed(pixels, this.before);
    const flags = this.before ? 0b101 : 0b100; // it stays under the next; after the first, one index is transparent
    const control = [0x21, 0xf9, 4, flags, ...twoBytes(hundredths), UNCHANGED, 0];
    const descriptor = [0x2c, 0, 0, 0, 0, ...this.size, 0x87]; // the whole screen, with 256 colours of its own
    const table = new Uint8Array(3 * 256);
    table.set(palette.flatMap((colour) => [colour & 255, (colour >> 8) & 255, (colour >> 16) & 255]));
    const bitsAnIndex = 8;
    this.written.push(Uint8Array.from([...control, ...descriptor, ...table, bitsAnIndex]), inBlocks(compressed(indices)));
    this.before = pixels;
  }

  /** The file's bytes, in pieces. */
  parts() {
    return [...this.written, Uint8Array.of(0x3b)];
  }
}
