// @ts-check
// Curves that were kept from one run, on the axes of another, whose units may differ.
import { asTyped } from "./plotly-text.js";

/** @typedef {{time?: string | null, cell_diameter?: number | null}} Units as in a model */
/** @typedef {{x: number[], y: number[], column?: string, hovertemplate?: string}} Curve a Plotly trace, with its column's name */
/** @typedef {"population" | "products" | "profile"} Chart */
/** @typedef {Partial<Record<Chart, Curve[]>> & {units: Units}} Kept */

/** @type {Record<string, number>} */
const SECONDS = { seconds: 1, minutes: 60, hours: 3600, days: 86400 };

/**
 * What turns a kept time into one on the present axis, or null if only one of the two has a unit.
 * @param {Units} kept @param {Units} present @returns {((time: number) => number) | null}
 */
function timeConversion({ time: from }, { time: to }) {
  if (from && to && from !== to) return (time) => (time * SECONDS[from]) / SECONDS[to];
  return Boolean(from) === Boolean(to) ? (time) => time : null;
}

/**
 * Lengths are in µm if the model gives a cell's diameter, and otherwise in cell diameters.
 * @param {Units} kept @param {Units} present @returns {((length: number) => number) | null}
 */
function lengthConversion({ cell_diameter: from }, { cell_diameter: to }) {
  if (from && !to) return (length) => length / from;
  return to && !from ? null : (length) => length;
}

/** @param {Chart} chart */
const conversionFor = (chart) => (chart === "profile" ? lengthConversion : timeConversion);

/**
 * The curves of one chart in the present units. There are none if they cannot be converted.
 * @param {Kept | null} kept @param {Chart} chart @param {Units} units @returns {Curve[]}
 */
export function converted(kept, chart, units) {
  const convert = kept && conversionFor(chart)(kept.units, units);
  if (!kept || !convert) return [];
  return (kept[chart] ?? []).map((curve) => ({ ...curve, x: curve.x.map(convert) }));
}

/**
 * Why the curves of one chart cannot be drawn, or nothing if they can.
 * @param {Kept | null} kept @param {Chart} chart @param {Units} units @returns {string}
 */
export function obstacle(kept, chart, units) {
  if (!kept?.[chart]?.length || conversionFor(chart)(kept.units, units)) return "";
  if (chart === "profile") return "it has no cell diameter, and this axis is in µm";
  if (units.time) return `it has no unit of time, and this run is in ${units.time}`;
  return `it is in ${kept.units.time}, and this run has no unit of time`;
}

/**
 * A tab may remember curves that name neither their units nor their columns. They were last drawn in the units of the
 * model that it remembers with them, and their hover labels hold the names.
 * @param {Omit<Kept, "units"> & {units?: Units} | null} kept @param {Units} units @returns {Kept | null}
 */
export function completed(kept, units) {
  if (!kept) return null;
  if (kept.units) return { ...kept, units: kept.units };
  /** @param {Curve} curve @param {string} prefix @returns {Curve} */
  const named = (curve, prefix) => {
    const name = curve.hovertemplate?.match(/<extra>\w+: (.*)<\/extra>/s)?.[1] ?? "";
    return { ...curve, column: prefix + asTyped(name) };
  };
  const population = (kept.population ?? []).map((curve) => named(curve, "cells_"));
  if (population.length > 1) population[population.length - 1].column = "cells";
  const products = (kept.products ?? []).map((curve) => named(curve, "amount_"));
  return { ...kept, population, products, units };
}
