// The Data tab's part in the browser: taking in files, and keeping the overlay on the model's clock.
import { create, element, on, setProps, state } from "./scripts/state.js";

const SECONDS = { seconds: 1, minutes: 60, hours: 3600, days: 86400 };
const chooser = create("input", { type: "file", hidden: true, id: "data-file" });
const refuse = (text) => setProps("data-refusal", { children: text });
const isOpen = () => state.tab === "data" && element("data-choose");

/** The size is checked before anything is read, since a huge file would bring the page down. */
function take(file, name = file.name) {
  const most = Number(element("data-choose").dataset.most);
  if (file.size > most * 2 ** 20) return refuse(`“${name}” is larger than ${most} MB. Keep only the rows and columns you need.`);
  const reader = new FileReader();
  reader.onerror = () => refuse(`“${name}” could not be opened. Choose a file, not a folder.`);
  reader.onload = () => setProps("data-upload", { data: { name, content: reader.result.split(",")[1] ?? "" } });
  reader.readAsDataURL(file);
}

function takeFirst(files) {
  if (files.length > 1) refuse("That is several files. Load one at a time.");
  else if (files.length) take(files[0]);
}

const takeText = (text) => take(new Blob([text]), "Pasted table");

chooser.onchange = () => {
  takeFirst(chooser.files);
  chooser.value = "";
};
document.body.append(chooser);
document.addEventListener("click", ({ target }) => target.closest?.("#data-choose") && chooser.click());
for (const name of ["dragover", "drop"]) {
  document.addEventListener(name, (event) => {
    if (!isOpen() || !event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    if (name === "drop") takeFirst(event.dataTransfer.files);
  });
}
document.addEventListener("paste", (event) => {
  if (!isOpen() || (event.target.matches?.("input, textarea") && event.target.id !== "data-paste")) return;
  event.preventDefault();
  // A spreadsheet also offers a picture of the cells, so text comes first.
  const text = event.clipboardData.getData("text/plain");
  if (text.trim()) takeText(text);
  else takeFirst(event.clipboardData.files);
});
// Some phones' keyboards paste by typing, and people may type a few rows themselves.
document.addEventListener("change", ({ target }) => {
  if (target.id === "data-paste" && target.value.trim()) takeText(target.value);
});

let measured = null;
let shownScale = null;

function show(changed = false) {
  const scale = SECONDS[measured?.unit] / SECONDS[state.model?.units?.time] || 1;
  if (!changed && (!measured?.series || scale === shownScale || state.watch)) return;
  shownScale = scale;
  const series = measured?.series?.map((one) => ({ ...one, time: one.time.map((time) => time * scale) }));
  setProps("overlay", { data: series ? { series, percent: measured.percent } : null });
}

window.cellwebOverlay = (kept) => {
  measured = kept;
  show(true);
};
try {
  measured = JSON.parse(sessionStorage.getItem("data-overlay")); // so that it is back before the tab is visited
} catch {
  // without storage it lasts until the next reload
}
on("frame", () => show());
on("replied", () => shownScale === null || show());
