// @ts-check
// The one painter of the dish, for the page and for animations. It knows only the frame and the look that it is given.
import { centreOf } from "./geometry.js";
import { Raster, palette } from "./raster.js";
import { withField } from "./shading.js";
import { paintSolid } from "./solid.js";
import { drawTrack } from "./track.js";

/**
 * @typedef {Record<string, any>} Frame See live/frames/__init__.py.
 * @typedef {Record<string, any>} Drawing See ui/simulate/views/drawing.py.
 *
 * @typedef {object} Look
 * @property {Drawing} drawing
 * @property {number[]} box What a flat view shows: left, right, top and bottom, in cell diameters.
 * @property {string} layers Whether the cells, the chemical or both are shown.
 * @property {boolean} solid Whether the view is in three dimensions.
 * @property {{turn: number, tilt: number, zoom: number}} camera
 * @property {number} cut The layer at which a solid is cut open.
 * @property {string} free The colour of a free site.
 * @property {string} faint The colour of a solid's edges.
 */

export class Painter {
  raster = new Raster();

  /**
   * Fills the canvas. Of a view in three dimensions it gives what `paintSolid` does.
   * @param {CanvasRenderingContext2D} context
   * @param {Frame} frame
   * @param {Look} look
   */
  paint(context, frame, look) {
    const colours = palette(frame, look);
    if (look.solid) {
      const drawn = paintSolid(context, frame, colours, look);
      drawTrack(context, frame.families, drawn.pixelOf, drawn.scale);
      return drawn;
    }
    const { kind } = look.drawing;
    const [shaded, withShades] = withField(frame, colours, look);
    this.raster.paint(context, shaded, kind, look.box, withShades);
    const { width, height } = context.canvas;
    const [left, right, top, bottom] = look.box;
    /** @param {number[]} site */
    const pixelOf = ([x, y]) => {
      const [across, down] = centreOf(kind, x, y);
      return [(width * (across - left)) / (right - left), (height * (down - top)) / (bottom - top)];
    };
    drawTrack(context, frame.families, pixelOf, width / (right - left));
    return null;
  }
}
