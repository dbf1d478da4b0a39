// Obeys buttons, each of which carries its command, and shows which of them are in force.
import { mayRepeat, startDoubleClicks } from "./double-clicks.js";
import { cancelDownload, download } from "../storage/downloads.js";
import { sendDraft } from "./fields.js";
import { zoomBy } from "../dish/lattice.js";
import { openKept } from "../storage/my-models.js";
import { notify } from "../session/notices.js";
import { takeCopy } from "../session/opening.js";
import { downloadPicture } from "../storage/pictures.js";
import { togglePin } from "../charts/pins.js";
import { loadPlotly } from "../charts/plotly.js";
import { changeView, isPending, play, send } from "../session/session.js";
import { create, element, emit, on, setProps, state, wantsMotion } from "../session/state.js";

const LARGEST_FILE = 25_000_000;
const PAGE_HEAD = 2 ** 23; // bytes of a saved web page, within which its model stands
const chooser = create("input", { type: "file", accept: ".json,.html,application/json", hidden: true, id: "model-file" });
const visited = new Set(["simulate"]);
let historyShown = "";

function handOverModel() {
  if (state.tab !== "simulate") setProps("model", { data: state.experimentModel });
}

export async function goTo(tab) {
  state.tab = tab;
  handOverModel();
  setProps("tab", { data: tab });
  emit("view", {});
  if (visited.has(tab)) return;
  visited.add(tab);
  await loadPlotly(); // or Dash would fetch a second copy
  setProps(`visited-${tab}`, { data: true });
}

async function copyText(id, button) {
  element(id).select();
  try {
    await navigator.clipboard.writeText(element(id).value);
  } catch {
    document.execCommand("copy"); // plain http, as in a classroom, has no clipboard object
  }
  button.classList.add("copied");
  setTimeout(() => button.classList.remove("copied"), 2000);
}

/** A saved record of an experiment is for the tab that made it. */
function isRecord(text) {
  try {
    return "experiment" in JSON.parse(text);
  } catch {
    return false;
  }
}

function openFile(file) {
  const isPage = /\.html?$/i.test(file.name);
  if (file.size > LARGEST_FILE && !isPage) {
    notify(`${file.name} is far too large for a model file.`, { error: true });
    return;
  }
  const reader = new FileReader();
  reader.onerror = () => notify(`${file.name} could not be read. Choose it again.`, { error: true });
  reader.onload = () => {
    const content = reader.result.split(",")[1] ?? "";
    if (isRecord(atob(content))) window.cellwebJobs.openRecord(file);
    else obey({ do: "open", file: content });
  };
  reader.readAsDataURL(isPage ? file.slice(0, PAGE_HEAD) : file);
}

function toggleFold(name) {
  const others = state.view.unfolded.filter((other) => other !== name);
  changeView({ unfolded: others.length < state.view.unfolded.length ? others : [...others, name] });
}

const LOCAL = {
  tab: ({ tab }) => goTo(tab),
  play: () => play(!state.playing),
  undo: () => send({ do: "replace", history: "undo" }),
  redo: () => send({ do: "replace", history: "redo" }),
  fold: ({ name }) => toggleFold(name),
  draft: ({ path }) => sendDraft(path),
  chooseFile: () => chooser.click(),
  openKept: ({ key }) => goTo("simulate") && openKept(key),
  copy: ({ from }, button) => copyText(from, button),
  copyRun: takeCopy,
  download: ({ what }) => download(what),
  cancelDownload,
  picture: ({ figure, format }) => downloadPicture(figure, format),
  zoom: ({ factor }) => zoomBy(factor),
  pin: togglePin,
};

export function obey(command, button) {
  if (command.local) {
    LOCAL[command.local](command, button);
  } else if (command.view) {
    if (command.view.presenter) goTo("simulate");
    changeView(command.view);
  } else if (command.do === "example" || command.do === "open") {
    goTo("simulate");
    send({ ...command, value: wantsMotion(), button: button?.dataset.command });
  } else if (command.do) {
    send({ ...command, button: button?.dataset.command });
  }
}

/** A command from one of the other tabs. */
export function requested(request) {
  if (request?.do) send(structuredClone(request));
  if (request?.tab) goTo(request.tab);
}

function reflect() {
  Object.assign(document.body.dataset, {
    tab: state.tab,
    role: state.watch ? "watcher" : "owner",
    presenter: state.view.presenter && !state.watch,
    tool: state.view.tool,
  });
  const current = [`go:${state.tab}`, `section:${state.view.section}`];
  for (const button of document.querySelectorAll("[id^='go:'], [id^='section:']")) {
    button.setAttribute("aria-current", current.includes(button.id));
  }
  for (const button of document.querySelectorAll("[id^='tool:']")) {
    button.setAttribute("aria-pressed", button.id === `tool:${state.view.tool}`);
  }
  const available = `${state.undo.length > 0} ${state.redo.length > 0}`;
  if (available === historyShown) return;
  historyShown = available;
  for (const name of ["undo", "redo"]) setProps(name, { disabled: !state[name].length });
}

function takeFiles() {
  chooser.onchange = () => {
    if (chooser.files[0]) openFile(chooser.files[0]);
    chooser.value = "";
  };
  document.body.append(chooser);
  const simulate = element("tab-simulate");
  simulate.addEventListener("dragover", (event) => {
    if (event.dataTransfer.types.includes("Files")) event.preventDefault();
  });
  simulate.addEventListener("drop", (event) => {
    if (!event.dataTransfer.files[0] || state.watch) return;
    event.preventDefault();
    openFile(event.dataTransfer.files[0]);
  });
}

export function startControls() {
  document.addEventListener("click", ({ target }) => {
    const button = target.closest?.("[data-command]");
    if (!button || button.disabled) return;
    const command = JSON.parse(button.dataset.command);
    if (mayRepeat(command) || !isPending(button.dataset.command)) obey(command, button);
  });
  startDoubleClicks();
  takeFiles();
  on("experimentModel", handOverModel);
  on("view", ({ section }) => section && element("part:section").scrollTo(0, 0));
  for (const name of ["view", "replied"]) on(name, reflect);
  reflect();
}
