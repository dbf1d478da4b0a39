// @ts-check
// Starts the site, or the single file: gets the packs, starts the worker and the page side by side, and says how it goes.
import { decompressed, filesOf } from "./archives.mjs";
import { Link } from "./link.mjs";
import { forgetPacks, getPacks, keepForOffline } from "./packs.mjs";
import { callBack, PageFiles, showPage } from "./page.mjs";
import { webPage } from "./saving.mjs";

const BROKEN = "The download broke off. Check your connection, and try again.";
const DAMAGED_FILE = "This file is damaged or cut short. Ask for it again.";

const shell = /** @type {any} */ (window);
const addressAsked = location.href; // the page takes a link's model out of it
const [frame, text, bar, again] = ["", "-text", "-bar", "-again"].map(
  (part) => /** @type {HTMLProgressElement} */ (document.getElementById(`starting${part}`)),
);
const isSingleFile = !document.getElementById("cellweb-packs");
const indexPage = isSingleFile ? "" : `<!DOCTYPE html>\n${document.documentElement.outerHTML}`; // before anything is added
let hasFailed = false;

/** @param {string} id */
const held = (id) => document.getElementById(id)?.textContent ?? "";

/** @param {number} received @param {number} total */
function showProgress(received, total) {
  if (hasFailed) return;
  const megabytes = (/** @type {number} */ bytes) => (bytes / 1e6).toFixed(0);
  Object.assign(bar, { max: total, value: received });
  const loading = `Loading the simulator: ${megabytes(received)} of ${megabytes(total)} MB.\nLater visits need no download.`;
  const news = received === total ? "Starting the simulator…" : loading;
  if (text.textContent !== news) text.textContent = news; // a screen reader may say it at every change
}

/** @param {string} message @param {boolean} isKeptSuspect whether what was kept may be the cause */
function fail(message, isKeptSuspect) {
  if (hasFailed) return;
  hasFailed = true;
  document.body.append(frame);
  text.textContent = message;
  bar.hidden = true;
  again.hidden = false;
  again.onclick = async () => {
    if (isKeptSuspect) await forgetPacks();
    if (!shell.cellweb?.state.model) history.replaceState(null, "", addressAsked);
    location.reload();
  };
}

const failToGet = () => fail(isSingleFile ? DAMAGED_FILE : BROKEN, false);

/** @param {{died: string, isUnsupported?: boolean}} failure */
function workerFailed({ died, isUnsupported }) {
  if (isUnsupported) shell.cellwebTooOld();
  else fail(`The simulator could not start. Close other tabs to free memory, and try again. (${died.slice(-200)})`, true);
}

/** Where the links of a page that is saved from this one are to point. @param {string} named at the build */
function publicAddress(named) {
  const isPublic = location.protocol.startsWith("http") && !/^(localhost|127\.|\[::1\])/.test(location.hostname);
  return isPublic && !isSingleFile ? location.origin + location.pathname : named;
}

/** @param {import("./packs.mjs").Packs} packs */
async function unpackedPage(packs) {
  try {
    if (Object.keys(packs).length < 4) throw new Error("A pack is missing.");
    return new PageFiles(filesOf(await decompressed(await packs["page.bin"])));
  } catch (error) {
    fail(isSingleFile ? DAMAGED_FILE : BROKEN, true);
    throw error;
  }
}

/**
 * A worker reads a blob while the page is busy with its own start. In WebKit, the worker of a page that was opened
 * from a file can read none, so that gets bytes.
 * @param {Worker} worker @param {string} name @param {Promise<Blob>} arriving
 */
async function handOver(worker, name, arriving) {
  const blob = await arriving;
  if (location.protocol !== "file:") return worker.postMessage({ name, pack: blob });
  const pack = await blob.arrayBuffer();
  worker.postMessage({ name, pack }, [pack]);
}

async function startSite() {
  const packs = getPacks(showProgress);
  for (const pack of Object.values(packs)) pack.catch(failToGet);
  const page = await unpackedPage(packs);
  const site = JSON.parse(held("cellweb-site"));

  function newWorker() {
    // A page that was opened from a file may not start a module from a blob's address.
    const source = `data:text/javascript,${encodeURIComponent(page.text("worker.mjs"))}`;
    const worker = new Worker(location.protocol === "file:" ? source : page.address("worker.mjs"), { type: "module" });
    worker.postMessage({ environment: { CELLWEB_SITE: site } });
    for (const [name, arriving] of Object.entries(packs)) {
      if (name !== "page.bin") handOver(worker, name, arriving).catch(failToGet);
    }
    return worker;
  }

  const link = new Link(newWorker, workerFailed);
  setInterval(() => link.tick(), 1000);
  shell.cellwebSite = {
    model: held("cellweb-model"),
    started: () => frame.remove(),
    recentDeaths: () => link.recentDeaths(),
    webPage: (/** @type {string} */ model) => webPage(page.text("shell.html"), packs, model, publicAddress(site)),
    callback: callBack.bind(null, page, link),
  };
  await showPage(page, link);
  await keepForOffline(indexPage).catch(() => {});
}

if (shell.cellwebCanRun) startSite().catch((error) => fail(`cellweb could not start. (${error.message ?? error})`, true));
