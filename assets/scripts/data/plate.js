// A picture of the plate, on which wells are given labels by mouse, touch or keyboard. See ui/data/describe/plate.py.
import { clamp, create, element, setProps } from "../session/state.js";

const LETTERS = "ABCDEFGHIJKLMNOP";
const STEPS = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] };
const KEYS = "Arrow keys move, Shift with them selects, Enter labels, and Delete clears.";

let fileKey = null;
let plate = null; // rows, columns, the measured wells, the file's own labels, and each well's colour
let labels = {}; // {column: {well: label}}
let cells = []; // [row][column]; row 0 and column 0 are the headings, which stand for all their wells
let selection = null; // {from, to}, each [row, column]
let dragging = false;
let awaitingLabel = false; // the wells were chosen first, as in a spreadsheet

const brush = create("input", { id: "data-plate-label", autocomplete: "off", placeholder: "such as 10 nM" });
const layer = create("select", { ariaLabel: "Kind of label" });
const grid = create("table", { className: "plate", role: "grid", ariaLabel: `Plate. ${KEYS}` });
const legend = create("div", { className: "plate-legend", role: "group", ariaLabel: "Labels in use" });

const wellAt = (row, column) => `${LETTERS[row - 1]}${column}`;
const painted = () => new Map(Object.entries(Object.hasOwn(labels, layer.value) ? labels[layer.value] : {}));

function placeOf(target) {
  const cell = target?.closest?.(".plate :is(td, th)");
  return cell && [cell.parentElement.rowIndex, cell.cellIndex];
}

/** The measured wells in the rectangle between the selection's corners. */
function selected() {
  if (!selection) return [];
  const within = (axis, place) => {
    const ends = [selection.from[axis], selection.to[axis]];
    return ends[0] === 0 || (Math.min(...ends) <= place && place <= Math.max(...ends));
  };
  return plate.wells.filter((well) => within(0, LETTERS.indexOf(well[0]) + 1) && within(1, Number(well.slice(1))));
}

function drawWells() {
  const texts = painted();
  const chosen = new Set(selected());
  for (const well of plate.wells) {
    const cell = cells[LETTERS.indexOf(well[0]) + 1][Number(well.slice(1))];
    const text = texts.get(well) ?? "";
    cell.firstChild.textContent = text;
    cell.title = `${well}: ${text || "no label"}`;
    cell.ariaLabel = cell.title;
    cell.ariaSelected = chosen.has(well);
    cell.style.setProperty("--colour", text ? (plate.colours[well] ?? "var(--faint)") : "");
  }
}

function drawLegend() {
  const wells = new Map();
  for (const [well, text] of painted()) wells.set(text, [...(wells.get(text) ?? []), well]);
  const buttons = [...wells].slice(0, 48).map(([text, own]) => {
    const swatch = create("span", { className: "swatch" });
    swatch.style.background = own.map((well) => plate.colours[well]).find(Boolean) ?? "var(--faint)";
    const button = create("button", { className: "link", value: text, title: "Paint with this label" });
    button.append(swatch, text.slice(0, 40));
    return button;
  });
  const fresh = create("div");
  fresh.append(...buttons);
  if (fresh.innerHTML !== legend.innerHTML) legend.replaceChildren(...buttons);
}

function draw() {
  const columns = Object.keys(labels).length ? Object.keys(labels) : ["condition"];
  if (JSON.stringify(columns) !== JSON.stringify([...layer.options].map((option) => option.value))) {
    layer.replaceChildren(...columns.map((name) => create("option", { value: name, textContent: name.slice(0, 30) })));
  }
  layer.hidden = columns.length < 2;
  drawWells();
  drawLegend();
}

function keep(next) {
  labels = next;
  selection = null;
  awaitingLabel = false;
  draw();
  setProps("data-plate", { data: { key: fileKey, labels } });
}

function paint(text) {
  const texts = painted();
  for (const well of selected()) {
    if (text) texts.set(well, text);
    else texts.delete(well);
  }
  keep({ ...labels, [layer.value]: Object.fromEntries(texts) });
}

const brushText = () => brush.value.trim().replace(/\s+/g, " ");

function select(from, to) {
  selection = { from, to };
  awaitingLabel = false;
  drawWells();
}

function focusOn([row, column]) {
  grid.querySelector("[tabindex='0']").tabIndex = -1;
  cells[row][column].tabIndex = 0;
  cells[row][column].focus({ preventScroll: dragging });
}

function buildCell(row, column, measured) {
  const cell = create(row && column ? "td" : "th", { tabIndex: row === 1 && column === 1 ? 0 : -1 });
  if (!row || !column) {
    cell.textContent = row ? LETTERS[row - 1] : column || "all";
    return cell;
  }
  cell.append(create("span"));
  if (!measured.has(wellAt(row, column))) {
    Object.assign(cell, { ariaDisabled: true, ariaLabel: `${wellAt(row, column)}: not measured` });
  }
  return cell;
}

function build() {
  const measured = new Set(plate.wells);
  const upTo = (last) => Array.from({ length: last + 1 }, (_, number) => number);
  cells = upTo(plate.rows).map((row) => upTo(plate.columns).map((column) => buildCell(row, column, measured)));
  grid.replaceChildren();
  for (const row of cells) grid.insertRow().append(...row);
  grid.dataset.columns = plate.columns;
  brush.maxLength = element("data-plate-brush").dataset.longest;
  element("data-plate-brush").replaceChildren(create("label", { htmlFor: brush.id, textContent: "Label" }), brush, layer);
  element("data-plate-picture").replaceChildren(grid, legend);
}

/** `map` is what `data-plate` holds. Without one for this file, the file's own labels are shown. */
export function showPlate(key, shown, map) {
  const shape = (some) => JSON.stringify([some?.rows, some?.columns, some?.wells]);
  const isNew = key !== fileKey || shape(shown) !== shape(plate);
  fileKey = key;
  plate = shown;
  if (!plate) return;
  labels = map?.key === key && Object.keys(map.labels).length ? map.labels : plate.own;
  if (isNew) {
    selection = null;
    build();
  }
  draw();
}

grid.addEventListener("pointerdown", (event) => {
  const place = placeOf(event.target);
  if (!place || event.button || !event.isPrimary) return;
  dragging = true;
  grid.setPointerCapture(event.pointerId);
  focusOn(place);
  select(place, place);
});
grid.addEventListener("pointermove", ({ clientX, clientY }) => {
  const place = dragging && selection && placeOf(document.elementFromPoint(clientX, clientY));
  if (place) select(selection.from, place);
});
for (const name of ["pointerup", "pointercancel"]) {
  grid.addEventListener(name, () => {
    if (!dragging) return;
    dragging = false;
    const texts = painted();
    if (name === "pointercancel") selection = null;
    else if (brushText() || selected().some((well) => texts.has(well))) paint(brushText());
    else awaitingLabel = true;
    drawWells();
  });
}
// Not on release, after which a touch would take the focus back.
grid.addEventListener("click", () => awaitingLabel && brush.focus());
grid.addEventListener("keydown", (event) => {
  const place = placeOf(event.target);
  const step = STEPS[event.key];
  const erases = ["Delete", "Backspace"].includes(event.key);
  if (step) {
    const next = [clamp(place[0] + step[0], 0, plate.rows), clamp(place[1] + step[1], 0, plate.columns)];
    focusOn(next);
    select(event.shiftKey ? (selection?.from ?? place) : next, next);
  } else if (erases || ["Enter", " "].includes(event.key)) {
    selection ??= { from: place, to: place };
    paint(erases ? "" : brushText());
  } else return;
  event.preventDefault();
  event.stopPropagation();
});
brush.addEventListener("focus", () => brush.select());
brush.addEventListener("keydown", (event) => {
  if (event.key !== "Enter") return;
  if (!awaitingLabel) return grid.querySelector("[tabindex='0']").focus();
  paint(brushText());
  brush.value = "";
});
layer.addEventListener("change", draw);
legend.addEventListener("click", ({ target }) => {
  brush.value = target.closest("button")?.value ?? brush.value;
});
document.addEventListener("click", ({ target }) => {
  if (target.id === "data-plate-clear" && plate) keep({});
});
