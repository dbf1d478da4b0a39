// The Data tab's part in the browser: taking in files, and keeping the overlay on the model's clock.
import { showPlate } from "./scripts/data/plate.js";
import { saveFigure, saveReport } from "./scripts/data/report.js";
import { create, element, on, setProps, state } from "./scripts/session/state.js";

const SECONDS = { seconds: 1, minutes: 60, hours: 3600, days: 86400 };
const DATA = { store: "data-upload", problem: "data-refusal", pasted: "Pasted table" };
const MAP = { store: "data-plate-upload", problem: "data-plate-problem", pasted: "Pasted map" };
const BOXES = ["data-paste", "data-plate-paste"];

const isOpen = () => state.tab === "data" && element("data-choose");
const destinationOf = (target) => (target.closest?.("#data-plate-fold") ? MAP : DATA);
const refuse = (destination, text) => setProps(destination.problem, { children: text });

/** The size is checked before anything is read, since a huge file would bring the page down. */
function take(destination, file, name = file.name) {
  const most = Number(element("data-choose").dataset.most);
  if (file.size > most * 2 ** 20) {
    refuse(destination, `“${name}” is larger than ${most} MB. Keep only the rows and columns you need.`);
    return;
  }
  const reader = new FileReader();
  reader.onerror = () => refuse(destination, `“${name}” could not be opened. Choose a file, not a folder.`);
  reader.onload = () => setProps(destination.store, { data: { name, content: reader.result.split(",")[1] ?? "" } });
  reader.readAsDataURL(file);
}

function takeFirst(destination, files) {
  if (files.length > 1) refuse(destination, "That is several files. Load one at a time.");
  else if (files.length) take(destination, files[0]);
}

const takeText = (destination, text) => take(destination, new Blob([text]), destination.pasted);

function chooser(id, destination) {
  const input = create("input", { type: "file", hidden: true, id });
  input.onchange = () => {
    takeFirst(destination, input.files);
    input.value = "";
  };
  document.body.append(input);
  return input;
}

const choosers = { "data-choose": chooser("data-file", DATA), "data-plate-choose": chooser("data-plate-file", MAP) };
document.addEventListener("click", ({ target }) => {
  const button = target.closest?.("#data-form button");
  if (!button) return;
  choosers[button.id]?.click();
  if (button.id === "fit-report") saveReport();
  if (button.dataset.figure) saveFigure(button.dataset.figure, button.dataset.format);
});
for (const name of ["dragover", "drop"]) {
  document.addEventListener(name, (event) => {
    if (!isOpen() || !event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    if (name === "drop") takeFirst(destinationOf(event.target), event.dataTransfer.files);
  });
}
document.addEventListener("paste", (event) => {
  const { target, clipboardData } = event;
  if (!isOpen() || (target.matches?.("input, textarea") && !BOXES.includes(target.id))) return;
  event.preventDefault();
  // A spreadsheet also offers a picture of the cells, so text comes first.
  const text = clipboardData.getData("text/plain");
  if (text.trim()) takeText(destinationOf(target), text);
  else takeFirst(destinationOf(target), clipboardData.files);
});
// Some phones' keyboards paste by typing, and people may type a few rows themselves.
document.addEventListener("change", ({ target }) => {
  if (BOXES.includes(target.id) && target.value.trim()) takeText(destinationOf(target), target.value);
});

let fileShown = null;

/** Folds open where the reading needs them, and stay as the person leaves them until the next file. */
function showReading(shown, map) {
  if (shown?.key !== fileShown) {
    fileShown = shown?.key;
    element("data-correct").open = false;
    element("data-plate-fold").open = !Object.keys(shown?.plate?.own ?? {}).length;
  }
  if (shown?.unfold) element("data-correct").open = true;
  showPlate(shown?.key, shown?.plate, map);
}

let measured = null;
let shownScale = null;

function show(changed = false) {
  const scale = SECONDS[measured?.unit] / SECONDS[state.model?.units?.time] || 1;
  if (!changed && (!measured?.series || scale === shownScale || state.watch)) return;
  shownScale = scale;
  const series = measured?.series?.map((one) => ({ ...one, time: one.time.map((time) => time * scale) }));
  setProps("overlay", { data: series ? { series, percent: measured.percent } : null });
}

function showOverlay(kept) {
  measured = kept;
  show(true);
}

window.cellwebData = { showOverlay, showReading };
try {
  measured = JSON.parse(sessionStorage.getItem("data-overlay")); // so that it is back before the tab is visited
} catch {
  // without storage it lasts until the next reload
}
on("frame", () => show());
on("replied", () => shownScale === null || show());
