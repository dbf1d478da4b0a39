// Requests to the server, which wait out a lost connection.
import { status } from "./notices.js";
import { digests } from "./parts.js";
import { sleep, state } from "./state.js";

/** Fetches until the server answers. */
export async function persistently(address, options = {}) {
  for (let lost = false; ; lost = true) {
    try {
      const signal = AbortSignal.timeout?.(options.patience ?? 20_000); // Safari has it only from 16 on
      const response = await fetch(address, { signal, ...options });
      if (response.status < 502) {
        const body = await response.arrayBuffer();
        if (lost) status("");
        return { response, body };
      }
    } catch {
      // said below
    }
    status("The connection to the server is lost. Reconnecting… Your model and changes are safe in this tab.");
    await sleep(700);
  }
}

/** In Firefox, a file's origin is "null". */
const ownAddress = () => `${location.protocol}//${location.host}${location.pathname}`;

async function postOnce(route, command, extra) {
  const view = { ...state.view, address: ownAddress() };
  const { owner, watch, revision, playing, speed } = state;
  const message = { owner, watch, revision, playing, speed, view, have: digests, command, ...extra };
  const { response, body } = await persistently(`live/${route}`, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(message),
    patience: 60_000,
  });
  if (response.ok && response.headers.get("Content-Type") !== "application/json") return { response, body };
  const text = new TextDecoder().decode(body);
  return response.ok ? JSON.parse(text) : { error: text.trim() };
}

/** The server works on few large models at once, and tells the others to ask again. */
export async function post(route, command, extra = {}) {
  for (let waited = false; ; waited = true) {
    const reply = await postOnce(route, command, extra);
    if (!reply.wait) {
      if (waited) status("");
      return reply;
    }
    status(reply.cause ?? "Waiting for the server, which is working on a large model…");
    await sleep(400);
  }
}
