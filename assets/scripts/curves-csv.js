// The curves on screen, as a table for a spreadsheet.
import { state } from "./state.js";
import { table } from "./table.js";

/** @param {string} text */
const quoted = (text) => (/[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);

/** @returns {string} */
export const curvesCsv = () => `${[state.drawing.columns.map(quoted), ...table()].join("\n")}\n`;
