// Files from the run on screen. Those that take long are made in the server's queue, with progress and Cancel.
import { curvesCsv } from "./curves-csv.js";
import { notify } from "./notices.js";
import { ask } from "./session.js";
import { commandButton, create, element, sleep, state } from "./state.js";

const ENDINGS = {
  model: ".json",
  series: "-curves.csv",
  positions: "-cells.csv",
  cells: "-clones.csv",
  tree: "-tree.nwk",
  fields: "-chemicals.csv",
  animation: ".gif",
  script: "-run.py",
};
const LONG_WORK = {
  positions: "Listing the cells…",
  cells: "Tracing the cells…",
  tree: "Tracing the tree…",
  fields: "Listing the chemicals…",
  animation: "Making the animation…",
};
let waiting = null; // the long download that is being made

export function save(content, ending) {
  const words = state.drawing.title.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? ["model"];
  const href = URL.createObjectURL(new Blob([content]));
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
  if (waiting) waiting.cancelled = true;
  waiting = null;
  element("working").replaceChildren();
}

/** The reply that holds the file or an error, or null if the person gave up. */
async function waitFor(job, label) {
  cancelDownload();
  const work = { cancelled: false };
  waiting = work;
  let bar;
  for (let turn = 0; !work.cancelled; turn++) {
    const reply = await ask("job", { name: job });
    if (!reply.total && !work.cancelled) {
      cancelDownload();
      return reply;
    }
    if (turn > 1 && !work.cancelled) {
      bar ??= showProgress(label);
      Object.assign(bar, { max: reply.total, value: reply.done });
    }
    await sleep(Math.min(300, 40 * (turn + 1)));
  }
  await ask("job", { do: "cancel", name: job });
  return null;
}

export async function download(what) {
  if (what === "series") {
    save(curvesCsv(), ENDINGS.series);
    return;
  }
  const command = { name: what, value: state.frame?.interval, number: state.rows.length, time: state.frame?.time };
  const first = await ask("download", command);
  const reply = first.job ? await waitFor(first.job, LONG_WORK[what]) : first;
  if (reply?.error) notify(reply.error, { error: true });
  if (!reply?.body) return;
  save(reply.body, ENDINGS[what]);
  if (first.note) notify(first.note);
}
