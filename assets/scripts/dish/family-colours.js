// What a frame's bytes stand for when cells are shaded by clone, generation, age or kinship, and the key to that.
import { commandButton, create, element, on, setText, state } from "../session/state.js";

const SHADES = 200;
export const KIN = ["others", "relatives", "followed"];
export const SWATCHES = 5;
const short = (value) => String(Number(value.toPrecision(3)));
let keyShown = "";

/** The colours of the bytes from 1 on, unless those are cell types. */
export const shades = () => state.drawing.palettes[state.frame?.families.by];

/** A frame can come before the reply that brings its colours, or just after the one that took them away. */
export const lacksShades = () => Boolean(state.frame.families.by) && !shades();

export function shadeInWords(code) {
  const { by, low, high } = state.frame.families;
  const value = low + ((high - low) * (code - 1)) / (SHADES - 1);
  if (by === "age") return `age about ${Number(value.toPrecision(2))} ${state.drawing.timeUnit}`.trim();
  if (by === "generation") return `generation ${high - low < SHADES ? "" : "about "}${Math.round(value)}`;
  return by === "relatives" ? ["not related", "a relative", "the followed cell"][code - 1] : "cell";
}

function swatch(background, className = "swatch") {
  const patch = create("span", { className });
  patch.style.background = background;
  return patch;
}

function entry(...parts) {
  const whole = create("span", { className: "entry" });
  whole.append(...parts);
  return whole;
}

export const stops = (colours) => Array.from({ length: 9 }, (_, n) => colours[Math.round((n * (SHADES - 1)) / 8)]);

function keyOf(by, colours) {
  if (by === "relatives") return KIN.map((name, n) => entry(swatch(colours[n]), name)).reverse();
  const [low, high] = ["low", "high"].map((end) => create("span", { id: `shade-${end}` }));
  if (by !== "clone") return [entry(low, swatch(`linear-gradient(to right, ${stops(colours)})`, "ramp"), high)];
  const bands = colours.slice(0, SWATCHES).map((colour, n) => `${colour} 0 ${(100 * (n + 1)) / SWATCHES}%`);
  const label = commandButton("Label now", { do: "label" });
  label.classList.add("owner");
  label.title = "Give each living cell a colour of its own, which its descendants keep";
  return [entry(swatch(`linear-gradient(to right, ${bands})`, "ramp clones"), high), label];
}

/** What stands at the two ends of the key's ramp. */
export function endsInWords({ by, low, high, clones }, timeUnit) {
  if (by === "clone") return ["", `${clones.toLocaleString("en")} ${clones === 1 ? "clone" : "clones"}`];
  return [String(low), by === "age" ? `${short(high)} ${timeUnit}`.trim() : String(high)];
}

function showKey() {
  const key = element("family-key");
  const { by } = state.frame.families;
  const shown = shades() ? by : "";
  if (shown !== keyShown) {
    keyShown = shown;
    key.hidden = !shown;
    key.parentElement.classList.toggle("shaded", Boolean(shown));
    key.replaceChildren(...(shown ? keyOf(by, shades()) : []));
  }
  if (!shown) return;
  const [low, high] = endsInWords(state.frame.families, state.drawing.timeUnit);
  setText(element("shade-low"), low);
  setText(element("shade-high"), high);
}

/** The key as Plotly traces, for a picture of the dish; null if the cells have their plain colours. */
export function keyTraces() {
  const colours = shades();
  if (!colours) return null;
  const { by, low, high } = state.frame.families;
  const trace = (marker, more) => ({ type: "scatter", mode: "markers", x: [null], y: [null], marker, ...more });
  if (by === "clone") return [trace({}, { showlegend: false })];
  if (by === "relatives") return KIN.map((name, n) => trace({ color: colours[n], symbol: "square", size: 12 }, { name }));
  const text = by === "age" && state.drawing.timeUnit ? `age (${state.drawing.timeUnit})` : by;
  const colorbar = { title: { text, side: "right" }, thickness: 12, outlinewidth: 0 };
  const colorscale = stops(colours).map((colour, n) => [n / 8, colour]);
  return [trace({ color: [low], cmin: low, cmax: high > low ? high : low + 1, colorscale, colorbar }, { showlegend: false })];
}

export function startFamilyKey() {
  for (const name of ["frame", "drawing"]) on(name, () => state.frame && showKey());
}
