// @ts-check
// The web worker. It answers the page's requests with hosts/browser/host.py, and between them has that work.
import { boot, FILES } from "./boot.mjs";

// Nearly all that is made while starting stays for good, so looking for garbage in it would only cost time.
const STARTING = `
import gc
gc.disable()
from cellweb.hosts.browser.host import Host
gc.freeze()
gc.enable()
Host()
`;

/** @type {Record<string, (pack: ArrayBuffer) => void>} */
const arrivals = {};
const files = Object.fromEntries(
  FILES.map((name) => [name, new Promise((resolve) => Object.assign(arrivals, { [name]: resolve }))]),
);
const turns = new MessageChannel(); // a timer would rest for 4 ms between two slices

/** @type {any} */
let host;
let timer = 0;
let isTurnComing = false;

/** @param {unknown} error */
function die(error) {
  host = null;
  postMessage({ died: String(error), isUnsupported: error instanceof WebAssembly.CompileError });
}

function takeTurnSoon() {
  clearTimeout(timer);
  if (!isTurnComing) turns.port2.postMessage(null);
  isTurnComing = true;
}

turns.port1.onmessage = () => {
  isTurnComing = false;
  try {
    const seconds = host?.work() ?? Number.POSITIVE_INFINITY;
    if (seconds === 0) takeTurnSoon();
    else if (Number.isFinite(seconds)) timer = setTimeout(takeTurnSoon, 1000 * seconds);
  } catch (error) {
    die(error);
  }
};

/** @param {{id: number, route: string, owner: string, body: string}} request */
function answer({ id, route, owner, body }) {
  const response = host.answer(route, owner, body);
  const [status, type, bytes] = response.toJs();
  response.destroy();
  postMessage({ id, status, type, bytes }, { transfer: [bytes.buffer] });
  takeTurnSoon();
}

/** @param {Record<string, string>} environment */
async function start(environment) {
  const pyodide = await boot(files, environment);
  host = pyodide.runPython(STARTING);
  Object.assign(globalThis, { pyodide }); // for a look at its memory
  postMessage({ isReady: true });
}

self.onmessage = ({ data }) => {
  try {
    if (data.environment) start(data.environment).catch(die);
    else if (data.pack) arrivals[data.name](data.pack);
    else if (host) answer(data);
  } catch (error) {
    die(error);
  }
};
