// @ts-check
// A chart's legend, as part of the page. Plotly's own takes its room from the plot, and covers it when there is too
// little. This one wraps like text, makes its card taller, and can be worked from the keyboard.
import { asTyped } from "./plotly-text.js";

/** @typedef {Record<string, any>} Trace */
/** @typedef {{data: Trace[], layout: Record<string, any>}} Figure */
/** @typedef {{key: string, name: string, shape: string, colour: string, opacity: number}} Entry */

/** @type {Record<string, string>} */
const PATTERNS = { "/": "striped", x: "crossed" };

/** Traces of one group share an entry. @param {Trace} trace @returns {string} */
const keyOf = (trace) => trace.legendgroup ?? trace.uid ?? trace.name;

/** @param {Trace} trace @returns {string} */
function shapeOf(trace) {
  if (trace.type === "bar") return `bar ${PATTERNS[trace.marker.pattern?.shape] ?? ""}`;
  if (trace.mode === "markers") return "ring";
  return trace.line.dash ?? "solid";
}

/** What Plotly would list. @param {Figure} figure @returns {Entry[]} */
export function entriesOf({ data, layout }) {
  if (!layout.showlegend) return [];
  const listed = data.filter((trace) => trace.showlegend !== false);
  return listed.map((trace) => ({
    key: keyOf(trace),
    name: asTyped(trace.name),
    shape: shapeOf(trace),
    colour: trace.type === "bar" ? "currentcolor" : (trace.line ?? trace.marker).color,
    opacity: trace.opacity ?? 1,
  }));
}

/** @param {string} tag @param {string} className @param {string} [text] */
const part = (tag, className, text = "") => Object.assign(document.createElement(tag), { className, textContent: text });

export class Legend {
  /** @type {Set<string>} */
  hidden = new Set();
  /** @type {Entry[]} */
  entries = [];
  written = "";
  list = part("div", "chart-key");
  /** The room that is left for the plot. */
  area = part("div", "plot-area");

  /** @param {HTMLElement} place @param {() => void} changed called when a curve has been hidden or shown */
  constructor(place, changed) {
    this.changed = changed;
    place.append(this.list, this.area);
  }

  /** @param {Trace} trace */
  shows = (trace) => !this.hidden.has(keyOf(trace));

  /**
   * Lists the figure's curves, and leaves it to Plotly without a legend or the curves that are hidden.
   * @param {Figure} figure
   * @param {string[]} notes on curves that cannot be drawn
   * @returns {boolean} whether the list changed, and with it perhaps the size of the `area`
   */
  takeOver(figure, notes = []) {
    const { data, layout } = figure;
    this.entries = entriesOf(figure);
    for (const trace of data) trace.visible = this.shows(trace) ? true : "legendonly";
    const hasCaption = layout.annotations?.some((/** @type {Trace} */ note) => note.yanchor === "bottom");
    layout.showlegend = false;
    layout.margin.t = layout.font.size * (hasCaption ? 1.5 : 0.6);

    const content = JSON.stringify([this.entries, notes, layout.font.size]);
    if (content === this.written) return false;
    this.written = content;
    this.list.style.fontSize = `${layout.font.size}px`;
    this.list.replaceChildren(...this.entries.map((entry) => this.button(entry)), ...notes.map((note) => part("p", "note", note)));
    this.tick();
    return true;
  }

  showAll() {
    this.hidden.clear();
    this.tick();
  }

  tick() {
    for (const [place, { key }] of this.entries.entries()) {
      this.list.children[place].setAttribute("aria-checked", String(!this.hidden.has(key)));
    }
  }

  /** @param {Entry} entry */
  button({ key, name, shape, colour, opacity }) {
    const sample = part("span", `sample ${shape}`);
    Object.assign(sample.style, { color: colour, opacity });
    const button = part("button", "legendtoggle");
    button.setAttribute("role", "checkbox");
    button.title = `${name}\nClick to hide or show it, or double-click to see it alone.`;
    button.append(sample, part("span", "legendtext", name));
    button.onclick = () => this.toggle(key);
    button.ondblclick = () => this.isolate(key);
    return button;
  }

  /** @param {string} key */
  toggle(key) {
    if (!this.hidden.delete(key)) this.hidden.add(key);
    this.tick();
    this.changed();
  }

  /** If it is alone already, the others come back. @param {string} key */
  isolate(key) {
    const others = this.entries.map((entry) => entry.key).filter((other) => other !== key);
    const isAlone = others.every((other) => this.hidden.has(other));
    this.hidden = new Set(isAlone ? [] : others);
    this.tick();
    this.changed();
  }
}
