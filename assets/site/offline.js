// @ts-check
// The service worker. It hands out the kept index page when the network does not answer; packs.mjs does all the rest.

const PATIENCE = 3000; // milliseconds

const scope = /** @type {any} */ (self);
const site = scope.registration.scope;

/** @param {Request} request */
async function indexPage(request) {
  const kept = await caches.match(site, { cacheName: `cellweb ${site}` });
  const fresh = fetch(request.url, { cache: "no-cache", redirect: "manual" }); // so that a new release is seen at once
  if (!kept) return fresh;
  const late = new Promise((resolve) => setTimeout(resolve, PATIENCE, kept));
  const answered = fresh.then((response) => (response.status >= 500 ? kept : response)).catch(() => kept);
  return Promise.race([answered, late]);
}

scope.addEventListener("install", () => scope.skipWaiting());
scope.addEventListener("fetch", (/** @type {{request: Request, respondWith: Function}} */ event) => {
  const path = event.request.url.split(/[?#]/)[0];
  const isIndex = event.request.mode === "navigate" && [site, `${site}index.html`].includes(path);
  if (isIndex) event.respondWith(indexPage(event.request));
});
