// @ts-check
// The page's end of the worker. If the worker dies or falls silent, another takes its place and gets its requests.

/** @typedef {{route: string, owner?: string, body: string}} Asked */
/** @typedef {{status: number, type: string, bytes: Uint8Array<ArrayBuffer> | string}} Answer */
/** @typedef {{postMessage(message: any): void, terminate(): void, onmessage: any, onerror: any}} Thread */

const MOST_SILENCE = 60; // seconds; they are counted, since a device that slept has not been waiting
const RECENT = 60_000; // milliseconds
const TOO_MUCH = "That stopped the simulator twice, so it was not done. This device may lack the memory: try a smaller dish.";

/** The same for a request that the page sends again after bringing its run back. @param {Asked} asked */
function deedOf({ route, body }) {
  return route === "frame" ? "" : route + JSON.stringify(JSON.parse(body).command ?? body);
}

export class Link {
  /** @type {Map<number, {asked: Asked, resolve: (answer: Answer) => void}>} in the order in which they were sent */
  #waiting = new Map();
  /** @type {{at: number, deed: string}[]} with what the worker was doing */
  #deaths = [];
  /** @type {Thread | null} */
  #worker = null;
  #isReady = false;
  #count = 0;
  #silence = 0;
  #newWorker;
  #onFailure;

  /**
   * @param {() => Thread} newWorker
   * @param {(failure: {died: string, isUnsupported?: boolean}) => void} onFailure for a worker that cannot start
   */
  constructor(newWorker, onFailure) {
    this.#newWorker = newWorker;
    this.#onFailure = onFailure;
    this.#start();
  }

  /** @param {Asked} asked @returns {Promise<Answer>} */
  ask(asked) {
    return new Promise((resolve) => {
      const id = ++this.#count;
      this.#waiting.set(id, { asked, resolve });
      if (this.#isReady) this.#send(id, asked);
    });
  }

  recentDeaths() {
    this.#deaths = this.#deaths.filter(({ at }) => Date.now() - at < RECENT + 1000 * MOST_SILENCE);
    return this.#deaths.length;
  }

  /** To be called every second. A browser that is short of memory can end a worker without a word. */
  tick() {
    this.#silence = this.#isReady && this.#waiting.size ? this.#silence + 1 : 0;
    if (this.#silence > MOST_SILENCE) this.#died({ died: "The worker fell silent." });
  }

  #start() {
    this.#worker = this.#newWorker();
    this.#worker.onmessage = (/** @type {MessageEvent} */ { data }) => this.#heard(data);
    this.#worker.onerror = (/** @type {ErrorEvent} */ event) => {
      event.preventDefault();
      this.#died({ died: event.message ?? "The worker could not be started." });
    };
  }

  /** @param {number} id @param {Asked} asked */
  #send(id, asked) {
    const deed = this.recentDeaths() > 1 && deedOf(asked);
    const isLethal = deed && this.#deaths.filter((death) => death.deed === deed).length > 1;
    if (isLethal) this.#heard({ id, status: 500, type: "text/plain", bytes: TOO_MUCH });
    else this.#worker?.postMessage({ id, ...asked });
  }

  /** @param {any} message */
  #heard(message) {
    this.#silence = 0;
    if (message.died) {
      this.#died(message);
    } else if (message.isReady) {
      this.#isReady = true;
      for (const [id, { asked }] of this.#waiting) this.#send(id, asked);
    } else {
      this.#waiting.get(message.id)?.resolve(message);
      this.#waiting.delete(message.id);
    }
  }

  /** @param {{died: string, isUnsupported?: boolean}} failure */
  #died(failure) {
    const hadStarted = this.#isReady;
    this.#isReady = false;
    if (this.#worker) Object.assign(this.#worker, { onmessage: null, onerror: null }).terminate();
    if (!hadStarted) {
      this.#onFailure(failure);
      return;
    }
    const [oldest] = this.#waiting.values();
    this.#deaths.push({ at: Date.now(), deed: oldest ? deedOf(oldest.asked) : "" });
    this.#start();
  }
}
