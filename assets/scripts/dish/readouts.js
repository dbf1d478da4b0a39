// The clock, the timeline, and the words on the dish. They change with every frame, so Dash is not involved.
import { play, send } from "../session/session.js";
import { clamp, create, element, on, setText, state } from "../session/state.js";

const NOTCHES = 1000;
const SAMPLERS = { pdm: "PDM", rrm: "RRM", mrrm: "mRRM", free_sites: "free-site sampler", direct: "direct method" };
const timeline = create("input", { type: "range", min: 0, max: NOTCHES, step: 5, id: "timeline" });
const grouped = new Intl.NumberFormat("en").format;
let scrubbing = false;
let lastWords = 0;

export const timeInWords = (time, digits, timeUnit) => `t = ${time.toFixed(digits)} ${timeUnit}`.trim();
export const cellsInWords = (cells) => `${grouped(cells)} ${cells === 1 ? "cell" : "cells"}`;

function clockText(time) {
  // Enough digits for a tenth of a second at normal speed, and for single events when stepping.
  const digits = clamp(2 - Math.floor(Math.log10(state.drawing.pace)), 0, 12) + (state.frame.event ? 3 : 0);
  return timeInWords(time, digits, state.drawing.timeUnit);
}

function showPlaying() {
  const { dataset } = element("play");
  if (dataset.playing !== String(state.playing)) dataset.playing = state.playing;
}

function wordsFor(frame) {
  const replaying = frame.goal !== null && frame.goal - frame.time > state.drawing.pace;
  if (replaying) return `Catching up to t = ${frame.goal.toPrecision(4)}…`;
  if (state.drawing.guided) return "";
  return [frame.event?.text ?? frame.quiet, frame.ending || frame.stall].join(" ").trim();
}

function showFrame() {
  const { frame } = state;
  setText(element("clock"), clockText(frame.time));
  setText(element("ending"), wordsFor(frame));
  showPlaying();
  if (frame.busy && performance.now() - lastWords < 120) return;
  lastWords = performance.now();
  const [cells, events, trials] = ["cells", "events", "trials"].map((name) => frame.now[state.drawing.places[name]]);
  setText(element("census"), cellsInWords(cells));
  const sampler = SAMPLERS[frame.sampler];
  const { tallied = 0, hops } = frame;
  const effort = [`Now the ${sampler}: ${grouped(events - tallied)} events in ${grouped(trials)} trials.`];
  if (tallied) effort.push(`${grouped(tallied)} more made a product that nothing reads, and were counted without trials.`);
  if (hops) effort.push(`Molecules made ${grouped(hops)} hops.`);
  setText(element("effort"), effort.join(" "));
  if (!scrubbing) timeline.value = frame.furthest ? (NOTCHES * state.time) / frame.furthest : 0;
  timeline.setAttribute("aria-valuetext", clockText(frame.time));
}

function seek() {
  if (!state.frame) return;
  if (state.playing) play(false);
  send({ do: "seek", time: (state.frame.furthest * timeline.valueAsNumber) / NOTCHES, gesture: "seek" });
}

export function startReadouts() {
  timeline.setAttribute("aria-label", "Timeline");
  element("timeline-frame").append(timeline);
  for (const kind of ["pointerdown", "pointerup", "pointercancel"]) {
    timeline.addEventListener(kind, () => {
      scrubbing = kind === "pointerdown";
    });
  }
  timeline.oninput = seek;
  const showTitle = () => setText(element("title"), state.drawing.title || "Untitled model");
  on("drawing", showTitle);
  on("frame", showFrame);
  for (const name of ["replied", "playing"]) on(name, showPlaying);
  showTitle();
  showPlaying();
}
