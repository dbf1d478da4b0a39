// @ts-check
// Colours as luma and chroma, in the form that every player assumes of HD video: BT.709, with black at 16 and white at 235.
// Left to itself Chromium uses the range 0 to 255, and Firefox converts by another matrix than the one that it names.

/** @type {VideoColorSpaceInit} */
export const COLOUR_SPACE = { primaries: "bt709", transfer: "bt709", matrix: "bt709", fullRange: false };
const RED = 0.2126; // its share of luma
const BLUE = 0.0722;
const GREEN = 1 - RED - BLUE;

/**
 * The planes of the I420 format: luma for each pixel, then blue and red chroma for each square of four.
 * @param {{data: Uint8ClampedArray, width: number, height: number}} picture Opaque, and with even sides.
 */
export function i420({ data, width, height }) {
  const pixels = width * height;
  const planes = new Uint8ClampedArray(1.5 * pixels); // which rounds
  const square = [0, 1, width, width + 1];
  let chroma = pixels;
  for (let y = 0; y < height; y += 2) {
    for (let x = 0; x < width; x += 2) {
      let bluer = 0;
      let redder = 0;
      for (let corner = 0; corner < 4; corner++) {
        const at = y * width + x + square[corner];
        const luma = RED * data[4 * at] + GREEN * data[4 * at + 1] + BLUE * data[4 * at + 2];
        planes[at] = 16 + (219 / 255) * luma;
        bluer += (data[4 * at + 2] - luma) / 4;
        redder += (data[4 * at] - luma) / 4;
      }
      planes[chroma] = 128 + (112 / 255 / (1 - BLUE)) * bluer;
      planes[chroma + pixels / 4] = 128 + (112 / 255 / (1 - RED)) * redder;
      chroma++;
    }
  }
  return planes;
}
