// Where sites are drawn, in cell diameters. The twin of model/geometry.py, which a browser test holds it to.
const ROOT = Math.sqrt(3) / 2;

export const spacing = (kind) => ({ hexagonal: [1, ROOT], triangular: [ROOT, 1.5] })[kind] ?? [1, 1];

export function centreOf(kind, x, y) {
  if (kind === "hexagonal") return [x + 0.5 * (y & 1), y * ROOT];
  if (kind === "triangular") return [x * ROOT, 1.5 * y + ((x + y) & 1 ? -0.25 : 0.25)];
  return [x, y];
}

/** Left, right, top and bottom of a box of sites. */
export function extent(kind, first, size) {
  const [stepX, stepY] = spacing(kind);
  const [left, right, rise] = { hexagonal: [0.5, 1, 0.578], triangular: [ROOT, ROOT, 0.75] }[kind] ?? [0.5, 0.5, 0.5];
  const [lastX, lastY] = [first[0] + size[0] - 1, first[1] + size[1] - 1];
  return [first[0] * stepX - left, lastX * stepX + right, first[1] * stepY - rise, lastY * stepY + rise];
}

function onSquares(across, down, found) {
  found.x = Math.round(across);
  found.y = Math.round(down);
  const dx = Math.max(0, Math.abs(across - found.x) - 0.3);
  const dy = Math.max(0, Math.abs(down - found.y) - 0.3);
  found.depth = 0.2 - Math.sqrt(dx * dx + dy * dy);
}

function onHexagons(across, down, found) {
  found.depth = -Infinity;
  for (let y = Math.floor(down / ROOT), end = y + 2; y < end; y++) {
    const x = Math.round(across - 0.5 * (y & 1));
    const dx = Math.abs(across - x - 0.5 * (y & 1));
    const depth = 0.5 - Math.max(dx, dx / 2 + Math.abs(down - y * ROOT) * ROOT);
    if (depth > found.depth) (found.x = x), (found.y = y), (found.depth = depth);
  }
}

function onTriangles(across, down, found) {
  found.depth = -Infinity;
  const y = Math.round(down / 1.5);
  for (let x = Math.floor(across / ROOT), end = x + 2; x < end; x++) {
    const towardsBase = ((x + y) & 1 ? -1 : 1) * (down - 1.5 * y) - 0.25;
    const depth = 0.5 - Math.max(towardsBase, Math.abs(across - x * ROOT) * ROOT - towardsBase / 2);
    if (depth > found.depth) (found.x = x), (found.y = y), (found.depth = depth);
  }
}

/** A function that writes into `found` the site at a point, and how far inside its outline the point lies. */
export const locator = (kind) => ({ hexagonal: onHexagons, triangular: onTriangles })[kind] ?? onSquares;
