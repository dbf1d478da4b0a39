// Asks for the newest frame whenever the last one is drawn. A hidden page asks for nothing, so its run rests.
import { latticeQuery } from "../dish/lattice.js";
import { persistently } from "./requests.js";
import { idle, reopen, send } from "./session.js";
import { fieldQuery, splitField } from "../dish/shading.js";
import { emit, on, state } from "./state.js";

const WHILE_STILL = 400; // milliseconds between looks at a run that is not moving
const BETWEEN_LOOKS = 500; // milliseconds, since a repeat can act in every frame
let wake = () => {};
let woken = false;
let lastLook = 0;
let lookedAt = ""; // the frame for which the panels were last asked for
let current = false; // the frame on screen was asked for after the latest change

export const caughtUp = () => current && !woken && state.frame?.goal === null && (state.playing || !state.frame.busy);

function rest(milliseconds) {
  if (woken) return null;
  return new Promise((resolve) => {
    wake = resolve;
    setTimeout(resolve, milliseconds);
  });
}

function wakeUp() {
  woken = true;
  wake();
}

export function unpack(body) {
  const length = new DataView(body).getUint32(0, true);
  const frame = JSON.parse(new TextDecoder().decode(new Uint8Array(body, 4, length)));
  return splitField(Object.assign(frame, { sites: new Uint8Array(body, 4 + length) }));
}

/** A frame that `crossed` a command may still say that the run plays, which would turn the button back. */
function show(frame, crossed) {
  const before = state.frame;
  frame.log ??= frame.logged ? before.log : []; // when repeats and thresholds acted; sent only when it is news
  state.rows.length = frame.from;
  state.rows.push(...frame.rows);
  const isAhead = frame.revision === state.revision || !crossed; // of the last reply, whose time must not be set back
  Object.assign(state, { frame }, isAhead && { time: frame.goal ?? frame.time });
  if (state.watch || !crossed) Object.assign(state, { playing: frame.playing, speed: frame.speed });
  emit("frame");
}

/** The panels follow what the schedule did, and an open reaction shows its share of events. */
function followPanels() {
  const { frame } = state;
  if (!frame || frame.version === lookedAt) return;
  const stale = frame.revision !== state.revision || (frame.goal === null && frame.applied !== state.applied);
  const sharesDue = state.view.editing !== null && performance.now() - lastLook > 1500;
  const tooSoon = state.playing && !frame.ending && performance.now() - lastLook < BETWEEN_LOOKS;
  if (!(stale || sharesDue) || tooSoon) return;
  lookedAt = frame.version;
  lastLook = performance.now();
  send({ do: "look" });
}

export async function stream() {
  let lastQuery = "";
  let due = 0;
  for (const name of ["replied", "view", "viewport"]) on(name, wakeUp);
  document.addEventListener("visibilitychange", wakeUp);
  for (;;) {
    current &&= !woken;
    woken = false;
    if (document.hidden || state.tab !== "simulate") {
      await rest(60_000);
      continue;
    }
    const began = performance.now();
    const query = new URLSearchParams({ ...latticeQuery(), ...fieldQuery() });
    if (state.drawing.charts.includes("profile")) query.set("profile", 1);
    if (state.watch) query.set("watch", state.watch);
    const sameView = String(query) === lastQuery;
    lastQuery = String(query);
    const known = state.frame;
    const answered = idle() ? state.sent : null;
    if (known) for (const [key, value] of [["epoch", known.epoch], ["have", state.rows.length]]) query.set(key, value);
    if (known?.logged) query.set("logged", known.logged);
    if (known && sameView) query.set("version", known.version);
    due = Math.max(Math.min(due, began) + (known?.pause ?? 0), began); // a late frame is made up for by the next, but no more
    const { response, body } = await persistently(`live/frame?${query}`, { headers: { "X-Run": state.owner } });
    const frame = response.ok ? unpack(body) : { same: true };
    const crossed = !idle() || answered !== state.sent;
    if (frame.gone) {
      await reopen();
    } else if (frame.same) {
      if (!crossed) followPanels();
      current = true;
      const moving = known && ((state.playing && !known.ending) || known.busy);
      await rest(moving ? Math.max(known.pause, state.speed < 2 ? 50 : 0) : WHILE_STILL);
    } else if (frame.run !== state.run || known !== state.frame) {
      if (frame.run !== state.run && idle()) send({ do: "look" });
      await rest(50);
    } else if (known && frame.goal !== null && performance.now() < state.quietUntil) {
      current = false;
      await rest(20);
    } else {
      show(frame, crossed);
      if (!crossed) followPanels();
      current = true;
      if (due > performance.now()) await rest(due - performance.now());
    }
  }
}
