// @ts-check
// Gets the packs: from inside a single file, or from the site's folder, whose files are then kept for later visits.

/** @typedef {Record<string, Promise<Blob>>} Packs by their names */
/** @typedef {Record<string, {file: string, bytes: number}>} Listed */

const STALLED = 30_000; // milliseconds without a byte, after which a download has broken

const folder = new URL(".", location.href).href;
const cacheName = `cellweb ${folder}`; // offline.js reads it; sites in other folders have their own

/** Storage can be missing (plain http), refused (a frame, a private window) or full. The site works without. */
const opening = Promise.resolve()
  .then(() => caches.open(cacheName))
  .catch(() => null);

/** @param {string} file @param {number} bytes @param {(received: number) => void} report */
async function download(file, bytes, report) {
  const stop = new AbortController();
  let timer = setTimeout(() => stop.abort(), STALLED);
  const pieces = [];
  let received = 0;
  try {
    const response = await fetch(file, { signal: stop.signal });
    if (!response.ok || !response.body) throw new Error(`The server answered ${response.status} for ${file}.`);
    const reader = response.body.getReader();
    for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
      clearTimeout(timer);
      timer = setTimeout(() => stop.abort(), STALLED);
      pieces.push(piece.value);
      received += piece.value.length;
      report(received);
    }
  } finally {
    clearTimeout(timer);
  }
  if (received !== bytes) throw new Error(`${file} did not arrive whole.`);
  return new Blob(pieces);
}

/** @param {string} file @param {number} bytes @param {(received: number) => void} report */
async function keptOrDownloaded(file, bytes, report) {
  const cache = await opening;
  const kept = await cache?.match(file).then((response) => response?.blob(), () => null);
  if (kept?.size === bytes) {
    report(bytes);
    return kept;
  }
  const blob = await download(file, bytes, report);
  await cache?.put(file, new Response(blob)).catch(() => {});
  return blob;
}

/** @returns {Listed | null} nothing in a single file */
function listedPacks() {
  return JSON.parse(document.getElementById("cellweb-packs")?.textContent ?? "null");
}

/** @param {string} text */
async function decoded(text) {
  const fromBase64 = /** @type {any} */ (Uint8Array).fromBase64; // several times as fast, where a browser has it
  if (fromBase64) return new Blob([fromBase64(text)]);
  return (await fetch(`data:application/octet-stream;base64,${text}`)).blob();
}

/**
 * @param {(received: number, total: number) => void} report told of the bytes of all downloads together
 * @returns {Packs}
 */
export function getPacks(report) {
  /** @type {Packs} */
  const packs = {};
  for (const element of document.querySelectorAll("script[data-pack]")) {
    packs[element.getAttribute("data-pack") ?? ""] = decoded(element.textContent ?? "");
    element.remove();
    report(1, 1);
  }
  const listed = Object.entries(listedPacks() ?? {});
  const total = listed.reduce((sum, [, { bytes }]) => sum + bytes, 0);
  const received = listed.map(() => 0);
  listed.forEach(([name, { file, bytes }], index) => {
    packs[name] = keptOrDownloaded(file, bytes, (count) => {
      received[index] = count;
      report(received.reduce((sum, each) => sum + each), total);
    });
  });
  return packs;
}

/** For when what was kept turns out to be damaged. */
export async function forgetPacks() {
  if (await opening) await caches.delete(cacheName);
  const files = Object.values(listedPacks() ?? {}).map(({ file }) => file);
  await Promise.allSettled(files.map((file) => fetch(file, { cache: "reload", method: "HEAD" })));
}

/**
 * Once this release has started, its index page is kept too, and the release before it goes. So whatever index page is
 * kept, its packs are there.
 * @param {string} index the page as it came
 */
export async function keepForOffline(index) {
  const cache = await opening;
  const files = Object.values(listedPacks() ?? {}).map(({ file }) => file);
  if (!cache || !files.length || !navigator.serviceWorker) return;
  const kept = await Promise.all(files.map((file) => cache.match(file)));
  if (!kept.every(Boolean)) return;
  await cache.put(folder, new Response(index, { headers: { "Content-Type": "text/html; charset=utf-8" } }));
  const wanted = [folder, ...files.map((file) => folder + file)];
  for (const request of await cache.keys()) {
    if (!wanted.includes(request.url)) await cache.delete(request);
  }
  await navigator.serviceWorker.register("offline.js");
}
