// @ts-check
// What the page gets from its host when that is a worker in this browser: see assets/site/page.mjs.

/**
 * @typedef {object} Site
 * @property {string} model the text of the model that this page was saved with, if any
 * @property {(model: string) => Promise<Blob>} webPage one file that opens on the model with this text
 * @property {() => void} started takes away the frame that stood in for the page
 * @property {() => number} recentDeaths how often the worker has stopped of late
 */

/** @type {Site | undefined} */
export const site = /** @type {any} */ (globalThis).cellwebSite;

/** A page in someone else's shares its storage with the others there, so it remembers nothing, and keeps its address. */
export const isEmbedded = new URLSearchParams(location.search).get("view") === "embedded";
