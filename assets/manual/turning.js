// @ts-check
// The manual as one file shows a page at a time. Its address never changes: Chromium follows no link within a blob
// that a local file made.

/** @param {string} anchor of a page, as `model`, or of a heading in one, as `model/limits` */
function turnTo(anchor) {
  const [page] = anchor.split("/");
  for (const section of document.querySelectorAll("section")) section.hidden = section.id !== page;
  for (const link of document.querySelectorAll("nav a")) {
    if (link.getAttribute("href") === `#${page}`) link.setAttribute("aria-current", "page");
    else link.removeAttribute("aria-current");
  }
  const target = document.getElementById(anchor);
  if (!target) return;
  target.tabIndex = -1; // so that the keyboard goes on from here
  target.focus({ preventScroll: true });
  target.scrollIntoView();
}

function turnToCurrent() {
  turnTo(decodeURIComponent(history.state ?? (location.hash.slice(1) || "overview")));
}

addEventListener("DOMContentLoaded", turnToCurrent);
addEventListener("popstate", turnToCurrent);
addEventListener("click", (event) => {
  const link = /** @type {Element} */ (event.target).closest("a[href^='#']");
  if (!link) return;
  event.preventDefault();
  history.pushState(link.getAttribute("href")?.slice(1), "");
  turnToCurrent();
});
