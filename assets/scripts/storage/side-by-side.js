// @ts-check
// Several tables as one CSV file. Each keeps its own rows, so no value is interpolated.

/** @typedef {{names: string[], rows: number[][]}} Table */

/** @param {string} text */
const quoted = (text) => (/[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);

/**
 * Curves that share their times, as a table whose columns' names all begin with `prefix`.
 * @param {string} prefix @param {{column?: string, x: number[], y: number[]}[]} curves @returns {Table}
 */
export function tableOf(prefix, curves) {
  if (!curves.length) return { names: [], rows: [] };
  const names = ["time", ...curves.map((curve) => curve.column)].map((name) => `${prefix}_${name}`);
  const rows = curves[0].x.map((time, row) => [time, ...curves.map((curve) => curve.y[row])]);
  return { names, rows };
}

/** Below the end of a shorter table, its cells are empty. @param {Table[]} tables @returns {string} */
export function sideBySide(tables) {
  const lines = [tables.flatMap(({ names }) => names.map(quoted)).join()];
  const height = Math.max(...tables.map(({ rows }) => rows.length));
  for (let row = 0; row < height; row++) {
    const cells = tables.map(({ names, rows }) => rows[row] ?? names.map(() => ""));
    lines.push(cells.flat().join());
  }
  return `${lines.join("\n")}\n`;
}
