// The mean-field prediction, fetched a little ahead of the run while it is switched on.
import { post } from "../session/requests.js";
import { emit, sleep, state } from "../session/state.js";

let known = null;
let asking = false;

/** Each type's curve up to the present, or none while it is switched off. */
export function stirredSoFar() {
  if (!state.drawing.meanField || known?.run !== state.run) return [];
  const x = known.time.filter((time) => time <= state.frame.time);
  return known.cells.map((counts) => ({ x, y: counts.slice(0, x.length) }));
}

function isWanted() {
  if (!state.frame || !state.drawing.meanField) return false;
  return !(known?.revision === state.revision && (known.stuck || known.time.at(-1) >= state.frame.time));
}

export async function followMeanField() {
  if (asking) return;
  asking = true;
  while (isWanted()) {
    const run = state.run;
    const reply = await post("mean-field", { time: Math.min(1e15, 1.5 * state.frame.time + 5 * state.drawing.pace) });
    if (reply.time) {
      known = { ...reply, run };
      emit("curves");
    }
    await sleep(150);
    if (!reply.time) break;
  }
  asking = false;
}
