// @ts-check
// How long the scale bar is, on the page and in animations.

/**
 * The longest round length that fits.
 * @param {Record<string, any>} drawing See ui/simulate/views/drawing.py.
 * @param {number} scale Pixels to a cell diameter.
 * @param {number} mostPixels
 */
export function scaleBar({ diameter, lengthUnit }, scale, mostPixels) {
  const most = (mostPixels * diameter) / scale;
  const decade = 10 ** Math.floor(Math.log10(most));
  const digit = [5, 2].find((candidate) => candidate * decade <= most * 1.000001) ?? 1;
  const length = Number((digit * decade).toPrecision(1));
  let text = `${length} ${lengthUnit || (length === 1 ? "cell" : "cells")}`;
  if (lengthUnit && length >= 1000) text = `${length / 1000} mm`;
  return { pixels: (length / diameter) * scale, text };
}
