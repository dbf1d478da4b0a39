// @ts-check
// In the manual as one file, marks the page on show in the list of pages.

function markCurrent() {
  const [page] = location.hash.split("/");
  for (const link of document.querySelectorAll("nav a")) {
    if (link.getAttribute("href") === page) link.setAttribute("aria-current", "page");
    else link.removeAttribute("aria-current");
  }
}

addEventListener("DOMContentLoaded", markCurrent);
addEventListener("hashchange", markCurrent);
