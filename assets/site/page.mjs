// @ts-check
// Puts the page in place from its files, and turns what it would ask of a server toward the worker.

/** @typedef {import("./archives.mjs").Files} Files */
/** @typedef {import("./link.mjs").Link} Link */

/** @type {Record<string, string>} */
const TYPES = { js: "text/javascript", mjs: "text/javascript", png: "image/png", svg: "image/svg+xml", html: "text/html" };

export class PageFiles {
  /** @type {Map<string, string>} */
  #addresses = new Map();

  /** @param {Files} files */
  constructor(files) {
    this.files = files;
  }

  /** @param {string} name */
  text(name) {
    return new TextDecoder().decode(this.files.get(name));
  }

  /** @param {string} name */
  address(name) {
    const type = TYPES[name.slice(name.lastIndexOf(".") + 1)];
    const address = this.#addresses.get(name) ?? URL.createObjectURL(new Blob([this.files.get(name) ?? ""], { type }));
    this.#addresses.set(name, address);
    return address;
  }

  /**
   * Components name their pictures and the manual as a server has them. In JSON, a person's text has its quotation
   * marks escaped, so it is never taken for one.
   * @param {string} json
   */
  withAddresses(json) {
    return json
      .replace(/"src":"(assets\/[\w./-]+)"/g, (_, name) => `"src":"${this.address(name)}"`)
      .replace(/"href":"help\/([\w-]*)(?:#([\w-]+))?"/g, (_, page, section) => {
        const anchor = [page || "overview", section].filter(Boolean).join("/");
        return `"href":"${this.address("help.html")}#${anchor}"`;
      });
  }
}

/** @param {string} tag @param {object} properties */
function addToHead(tag, properties) {
  return document.head.appendChild(Object.assign(document.createElement(tag), properties));
}

/** @param {PageFiles} page @param {import("./link.mjs").Answer} answer */
function responseOf(page, { status, type, bytes }) {
  const isJson = type === "application/json" && typeof bytes !== "string";
  const body = isJson ? page.withAddresses(new TextDecoder().decode(bytes)) : bytes;
  return new Response(body, { status, headers: { "Content-Type": type } });
}

/** @param {PageFiles} page @param {Link} link */
function answerRequests(page, link) {
  const fetchElsewhere = window.fetch;
  window.fetch = async (address, options) => {
    const [path, query] = String(address).split("?");
    if (path.startsWith("live/")) {
      const owner = new Headers(options?.headers).get("X-Run") ?? "";
      return responseOf(page, await link.ask({ route: path.slice(5), owner, body: String(options?.body ?? query) }));
    }
    const bytes = path.startsWith("/_dash-") && page.files.get(path.slice(1));
    return bytes ? responseOf(page, { status: 200, type: "application/json", bytes }) : fetchElsewhere(address, options);
  };
}

/**
 * Has the worker carry out one of the callbacks of hosts/browser/tabs.py, as ui/dash_callbacks.py does on a server.
 * @param {PageFiles} page @param {Link} link @param {number} number @param {unknown[]} values
 * @param {[string, string][]} outputs the properties that Dash waits for
 */
export async function callBack(page, link, number, values, outputs) {
  const dash = /** @type {any} */ (window).dash_clientside;
  const { no_update: unchanged, set_props: setProps, callback_context: context } = dash; // it has these only just now
  const triggers = context.triggered.map((/** @type {{prop_id: string}} */ { prop_id: property }) => {
    const id = property.slice(0, property.lastIndexOf("."));
    return id.startsWith("{") ? JSON.parse(id) : id;
  });
  const body = JSON.stringify({ number, values, triggers: triggers.filter(Boolean) });
  const response = responseOf(page, await link.ask({ route: "callback", body }));
  if (!response.ok) throw new Error(await response.text());
  const changes = await response.json();
  const declared = outputs.map(([id, property]) => {
    if (!(property in (changes[id] ?? {}))) return unchanged;
    const { [property]: value, ...others } = changes[id];
    changes[id] = others;
    return value;
  });
  for (const [id, properties] of Object.entries(changes)) {
    if (Object.keys(properties).length) setProps(id, properties);
  }
  return outputs.length ? declared : undefined;
}

/** A frame has no storage where third-party cookies are blocked, and without it Dash cannot draw the Experiments tab. */
function provideSessionStorage() {
  try {
    sessionStorage.getItem("");
  } catch {
    const items = new Map();
    const value = {
      getItem: (/** @type {string} */ key) => items.get(key) ?? null,
      setItem: items.set.bind(items),
      removeItem: items.delete.bind(items),
    };
    Object.defineProperty(window, "sessionStorage", { value });
  }
}

/** @param {PageFiles} page @param {Link} link */
export async function showPage(page, link) {
  if (window !== window.top) provideSessionStorage();
  answerRequests(page, link);
  const names = [...page.files.keys()].sort();
  const modules = names.filter((name) => /^assets\/.*js$/.test(name));
  const imports = Object.fromEntries(modules.map((name) => [name, page.address(name)]));
  const styles = page.text("styles.css").replace('url("icon.svg")', `url("${page.address("assets/icon.svg")}")`);
  addToHead("style", { textContent: styles });
  addToHead("meta", { name: "plotly", content: page.address("plotly.js") });
  addToHead("script", { type: "application/json", id: "_dash-config", textContent: page.text("_dash-config") });

  const classic = names.filter((name) => name.startsWith("classic/"));
  const running = classic.map(
    (name) => new Promise((onload, onerror) => addToHead("script", { async: false, src: page.address(name), onload, onerror })),
  );
  await Promise.all(running);
  addToHead("script", { type: "importmap", textContent: JSON.stringify({ imports }) });
  await import(page.address("assets/main.mjs"));
}
