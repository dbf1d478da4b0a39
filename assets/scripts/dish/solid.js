// A cubic lattice in three dimensions: shaded balls and a depth buffer, with no need for WebGL.
import { FREE, WALL, channels } from "./raster.js";

export const camera = { turn: 0.6, tilt: 0.45, zoom: 1 }; // the page's

function project(camera, x, y, z) {
  const [across, away] = [x * Math.cos(camera.turn) - z * Math.sin(camera.turn), x * Math.sin(camera.turn) + z * Math.cos(camera.turn)];
  return [across, y * Math.cos(camera.tilt) - away * Math.sin(camera.tilt), y * Math.sin(camera.tilt) + away * Math.cos(camera.tilt)];
}

/** The pixels of one ball: offset, height towards the eye, and brightness. */
function ball(radius, width) {
  const pixels = [];
  for (let dy = -Math.ceil(radius); dy <= radius; dy++) {
    for (let dx = -Math.ceil(radius); dx <= radius; dx++) {
      const rise = Math.sqrt(radius * radius - dx * dx - dy * dy);
      if (rise >= 0) pixels.push(dy * width + dx, rise, 0.62 + (0.45 * (0.75 * rise - 0.4 * dx - 0.5 * dy)) / radius);
    }
  }
  return Float32Array.from(pixels);
}

/**
 * Cells in front of slice `cut` are left out, which opens a solid mass to the eye.
 * Gives the picture's `scale`, `pixelOf(site)` and `siteAt(across, down)`.
 */
export function paintSolid(context, frame, colours, { camera, cut, faint }) {
  const { width, height } = context.canvas;
  const { count, first, step } = frame.view;
  const [nx, ny, nz] = count;
  const scale = (1.08 * camera.zoom * Math.min(width, height)) / Math.hypot(nx + 1, ny + 1, nz + 1);
  const [ex, ey, ez] = [project(camera, scale, 0, 0), project(camera, 0, scale, 0), project(camera, 0, 0, scale)];
  const place = (x, y, z, axis) => (x - (nx - 1) / 2) * ex[axis] + (y - (ny - 1) / 2) * ey[axis] + (z - (nz - 1) / 2) * ez[axis];
  const radius = Math.max(1, 0.64 * scale);
  const shape = ball(radius, width);
  const image = context.createImageData(width, height);
  const nearest = new Float32Array(width * height).fill(Infinity);
  const owners = new Int32Array(width * height); // one more than the place of the byte that a pixel shows
  const tints = colours.map(channels);
  const start = Math.max(0, Math.floor((cut - first[2]) / step));
  const sites = frame.sites;
  const isCell = (at) => sites[at] !== FREE && sites[at] !== WALL;
  const depthRange = scale * Math.hypot(nx, ny, nz);
  for (let z = start; z < nz; z++) {
    for (let y = 0; y < ny; y++) {
      for (let x = 0, at = (z * ny + y) * nx; x < nx; x++, at++) {
        if (!isCell(at)) continue;
        const inner = x > 0 && y > 0 && z > start && x < nx - 1 && y < ny - 1 && z < nz - 1;
        if (inner && isCell(at - 1) && isCell(at + 1) && isCell(at - nx) && isCell(at + nx) && isCell(at - nx * ny) && isCell(at + nx * ny)) continue;
        const across = Math.round(width / 2 + place(x, y, z, 0));
        const down = Math.round(height / 2 + place(x, y, z, 1));
        if (across < radius + 1 || across > width - radius - 2) continue;
        const depth = place(x, y, z, 2);
        const tint = tints[sites[at]];
        if (!tint) continue;
        const haze = 1 - (0.5 * depth) / depthRange;
        for (let n = 0; n < shape.length; n += 3) {
          const pixel = down * width + across + shape[n];
          if (!(depth - shape[n + 1] < nearest[pixel])) continue;
          nearest[pixel] = depth - shape[n + 1];
          owners[pixel] = at + 1;
          for (let channel = 0; channel < 3; channel++) image.data[4 * pixel + channel] = tint[channel] * shape[n + 2] * haze;
          image.data[4 * pixel + 3] = 255;
        }
      }
    }
  }
  context.putImageData(image, 0, 0);
  const pixelOf = (site) => [width, height].map((size, axis) => size / 2 + place(...site.map((at, n) => (at - first[n]) / step), axis));
  const siteAt = (across, down) => {
    const at = owners[Math.floor(down) * width + Math.floor(across)] - 1;
    return at >= 0 ? [at % nx, Math.floor(at / nx) % ny, Math.floor(at / nx / ny)].map((index, n) => first[n] + index * step) : null;
  };
  context.save();
  context.globalCompositeOperation = "destination-over";
  context.strokeStyle = faint;
  context.beginPath();
  for (let corner = 0; corner < 8; corner++) {
    for (const axis of [1, 2, 4].filter((bit) => !(corner & bit))) {
      for (const end of [corner, corner | axis]) {
        const site = count.map((length, n) => (end & (1 << n) ? length - 0.5 : -0.5));
        context[end === corner ? "moveTo" : "lineTo"](width / 2 + place(...site, 0), height / 2 + place(...site, 1));
      }
    }
  }
  context.stroke();
  context.restore();
  return { scale: scale / step, pixelOf, siteAt };
}
