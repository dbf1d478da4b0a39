// Files from the run on screen. Those that take long have progress and Cancel.
import { curvesCsv } from "./curves-csv.js";
import { latticeQuery, look as lookOfDish } from "../dish/lattice.js";
import { notify } from "../session/notices.js";
import { ask } from "../session/session.js";
import { fieldQuery } from "../dish/shading.js";
import { site } from "../session/site.js";
import { commandButton, create, element, modelToKeep, sleep, state, styleOf } from "../session/state.js";

const ENDINGS = {
  model: ".json",
  page: ".html",
  series: "-curves.csv",
  positions: "-cells.csv",
  cells: "-clones.csv",
  tree: "-tree.nwk",
  fields: "-chemicals.csv",
  gif: ".gif",
  mp4: ".mp4",
  script: "-run.py",
};
const LONG_WORK = {
  page: "Making the web page…",
  positions: "Listing the cells…",
  cells: "Tracing the cells…",
  tree: "Tracing the tree…",
  fields: "Listing the chemicals…",
  gif: "Making the animation…",
  mp4: "Making the video…",
};
const UNANNOUNCED = 150; // milliseconds, within which work needs no progress bar
const FILM_PIXELS = 700; // about the dish's size in an animation
const REPLAY_SHARE = 0.4; // of an animation's progress bar; the rest is painting
let waiting = null; // stops the long download that is being made

export function save(content, ending, title = state.drawing.title) {
  const words = title.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? ["model"];
  const mark = ending.endsWith(".csv") ? "\ufeff" : ""; // without a byte-order mark, Excel takes UTF-8 for a local encoding
  const href = URL.createObjectURL(new Blob([mark, content]));
  create("a", { href, download: words.join("-").slice(0, 60) + ending }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function showProgress(label) {
  const bar = create("progress");
  bar.setAttribute("aria-label", label);
  const box = create("div", { className: "notice working" });
  box.append(create("p", { textContent: label }), bar, commandButton("Cancel", { local: "cancelDownload" }));
  element("working").replaceChildren(box);
  return bar;
}

export function cancelDownload() {
  waiting?.abort();
  waiting = null;
  element("working").replaceChildren();
}

/** Long work, which replaces any other. `report` takes the share that is done, and throws if the person gave up. */
function beginWork(label) {
  cancelDownload();
  waiting = new AbortController();
  const { signal } = waiting;
  const began = performance.now();
  let bar;
  function report(share) {
    if (signal.aborted) throw new Error("The download was cancelled.");
    if (performance.now() - began < UNANNOUNCED) return;
    bar ??= showProgress(label);
    bar.value = share;
  }
  return { signal, report };
}

/** The bytes that the host makes for a command, at once or as a job. */
async function fetchFile(command, report) {
  let reply = await ask("download", command);
  const { job } = reply;
  try {
    for (let turn = 1; job && !reply.body && !reply.error; turn++) {
      report(reply.total ? reply.done / reply.total : 0);
      await sleep(Math.min(300, 30 * turn));
      reply = await ask("job", { name: job });
    }
  } catch (error) {
    await ask("job", { do: "cancel", name: job });
    throw error;
  }
  if (reply.error) throw new Error(reply.error);
  return reply.body;
}

/** The film is of the page as it is now, whatever is done to that while it is made. */
async function makeAnimation(format, report) {
  const look = { ...lookOfDish(), card: styleOf("--card"), ink: styleOf("--ink"), font: getComputedStyle(document.body).fontFamily };
  const command = { name: "film", value: { ...latticeQuery(), ...fieldQuery(), pixels: FILM_PIXELS }, time: state.time };
  const packed = await fetchFile(command, (share) => report(REPLAY_SHARE * share));
  const { animation } = await import("../film/animation.js");
  return animation(packed, look, format, (share) => report(REPLAY_SHARE + (1 - REPLAY_SHARE) * share));
}

async function make(what, report) {
  if (what === "series") return { content: curvesCsv() };
  if (what === "page" && site) return { content: await site.webPage(JSON.stringify(modelToKeep())) };
  if (what === "gif" || what === "mp4") return makeAnimation(what, report);
  const command = { name: what, value: state.frame?.interval, number: state.rows.length, time: state.frame?.time };
  return { content: await fetchFile(command, report) };
}

export async function download(what) {
  const { title } = state.drawing;
  const work = what in LONG_WORK ? beginWork(LONG_WORK[what]) : null;
  try {
    const { content, format = what, note } = await make(what, work?.report);
    if (work?.signal.aborted) return;
    save(content, ENDINGS[format], title);
    if (note) notify(note, { lasting: true });
  } catch (error) {
    if (!work?.signal.aborted) notify(error.message, { error: true });
  } finally {
    if (work && !work.signal.aborted) cancelDownload();
  }
}
