// Keeps each edited model in the browser, under a key of its own, and lists them.
import { opensModel } from "../session/history.js";
import { notify } from "../session/notices.js";
import { send } from "../session/session.js";
import { commandButton, create, element, modelToKeep, on, randomName, setText, state, wantsMotion } from "../session/state.js";

const PREFIX = "cellweb.model.";
const WRITING_PAUSE = 300; // milliseconds, so that a drag is written once
const LATEST = 1e15; // time in a model
const MOST_TYPES = 4; // that the list names
const FULL = "This browser's storage is full, so this model is not being kept. Delete some of My models, or save it as a file.";
const DISABLED = "This browser does not let cellweb keep models. Save yours as a file before you close or reload the tab.";
const KEPT = "Kept in this browser, under File ▸ My models.";
const DELETED = "Deleted from My models. It is kept again if you edit it.";
let unwritten = null;
let timer;
let isAsKept = false; // the run on screen is the kept model's, so its time is where that was left
let unkept = null; // the place of the last model that could not be written

const nameOf = ({ model }) => model.name || "Untitled model";

/** New models all have one name, so the list also says what is in each. */
function contentsOf({ model }) {
  const types = (model.cell_types ?? [{ name: "cell" }]).map(({ name }) => name);
  const count = model.reactions?.length ?? 0;
  const more = types.length > MOST_TYPES ? "…" : "";
  return `${types.slice(0, MOST_TYPES).join(", ")}${more}: ${count} ${count === 1 ? "reaction" : "reactions"}`;
}

function read(key) {
  try {
    const entry = JSON.parse(localStorage.getItem(PREFIX + key));
    return typeof entry.model.format === "number" ? { ...entry, key } : null;
  } catch {
    return null;
  }
}

/** The newest first, or null where storage is disabled. */
function entries() {
  try {
    const keys = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
    const found = keys.map((key) => read(key.slice(PREFIX.length))).filter(Boolean);
    return found.sort((one, other) => other.at - one.at);
  } catch {
    return null;
  }
}

function say(text, trouble = false) {
  setText(element("keeping"), text);
  element("keeping").classList.toggle("warning", trouble);
}

/** Says whether it could. */
function write(key, { at, model, time, pressed }) {
  try {
    localStorage.setItem(PREFIX + key, JSON.stringify({ at, model, time, pressed }));
    return true;
  } catch (error) {
    say(error.name === "QuotaExceededError" ? FULL : DISABLED, true);
    return false;
  }
}

function flush() {
  clearTimeout(timer);
  if (!unwritten) return;
  const { model, keptAs, left } = unwritten;
  unwritten = null;
  const stored = read(keptAs);
  // Another tab has written here since this one looked, so from now on each has a model of its own.
  const key = stored && stored.at !== state.keptAt[keptAs] ? randomName() : keptAs;
  if (state.keptAs === keptAs) state.keptAs = key;
  const at = Date.now();
  // A name given in the list meanwhile stays, unless this tab has given another.
  const sameName = stored && key === keptAs && state.keptNames[key] === nameOf({ model });
  const named = sameName ? { ...model, name: stored.model.name } : model;
  unkept = write(key, { at, model: named, ...left }) ? null : key;
  if (unkept) return;
  state.keptAt[key] = at;
  state.keptNames[key] = nameOf({ model });
  if (state.keptAs === key) say(KEPT);
}

/** Notes the time at which the open model is being left. That is no edit, so other tabs need not part from it. */
function noteLeaving() {
  flush();
  const stored = isAsKept && !state.watch && read(state.keptAs);
  if (stored && stored.at === state.keptAt[state.keptAs]) write(state.keptAs, { ...stored, time: state.time });
}

/** An entry without a time opens after its last change by hand, so that the sliders are where they were put. */
function timeOf({ time, model }) {
  if (time >= 0 && time <= LATEST) return time;
  const byHand = [model.schedule].flat().filter((change) => change?.live && change.at <= LATEST);
  return byHand.reduce((latest, change) => Math.max(latest, change.at), 0);
}

/** The model has been deleted, here or in another tab. Only an edit of the person's own keeps it again. */
function forget(key) {
  delete state.keptAt[key];
  if (unwritten?.keptAs === key) unwritten = null;
  if (key === state.keptAs) say(DELETED);
}

/** Writes what is waiting, and says whether the open model has changes that the browser would not keep. */
export function hasUnkeptModel() {
  flush();
  return unkept === state.keptAs;
}

/** An example that was only looked at is not the person's own, and a lesson's buttons change no model for good. */
function modelChanged({ command, edited }) {
  if (unwritten && unwritten.keptAs !== state.keptAs) flush();
  const madeInAnotherTab = command.model && command.serial;
  const isKept = state.keptAs in state.keptAt;
  if (opensModel(command) || command.history || command.do === "resume") say(isKept ? KEPT : "");
  if (opensModel(command) && !madeInAnotherTab) {
    isAsKept = isKept;
    return;
  }
  const isOwn = edited && !command.history && !["try", "reset", "resume", "copy"].includes(command.do);
  const inLesson = state.view.pressed?.length > 0;
  const isPassive = ["look", "resume", "copy"].includes(command.do);
  const updatesKept = isKept && !inLesson && !isPassive;
  if (command.do !== "look") isAsKept = isOwn || (isKept && !inLesson);
  if (!isOwn && !updatesKept) return;
  unwritten = { model: modelToKeep(), keptAs: state.keptAs, left: { time: state.time, pressed: state.view.pressed } };
  clearTimeout(timer);
  timer = setTimeout(flush, WRITING_PAUSE);
}

export function openKept(key) {
  noteLeaving();
  const entry = read(key);
  if (!entry) {
    notify("That model has been deleted, perhaps in another tab.", { error: true });
    return;
  }
  state.keptAt[key] = entry.at;
  state.keptNames[key] = nameOf(entry);
  send({ do: "open", model: entry.model, time: timeOf(entry), pressed: entry.pressed, keptAs: key, value: wantsMotion() });
}

export function offerLastModel() {
  const [last, ...others] = entries() ?? [];
  if (!last) return;
  const offers = [{ label: "Open it", command: { local: "openKept", key: last.key } }];
  if (others.length) offers.push({ label: "My models", command: { view: { dialog: "mine" } } });
  notify(`Last time you worked on “${nameOf(last)}”.`, { offers });
}

function rename(key, typed) {
  const entry = read(key);
  const name = typed.trim();
  if (key === state.keptAs) send({ do: "set", path: "name", value: name });
  else if (entry) write(key, { ...entry, model: { ...entry.model, name } });
}

/** The row stays until the list is closed, so that a slip can be taken back. */
function toggleDeleted(row, key, button) {
  const deleted = row.classList.toggle("deleted");
  if (deleted) {
    row.entry = read(key);
    localStorage.removeItem(PREFIX + key);
    forget(key);
  } else if (row.entry && !read(key) && write(key, row.entry)) {
    state.keptAt[key] = row.entry.at;
    if (key === state.keptAs) say(KEPT);
  }
  button.textContent = deleted ? "Bring back" : "Delete";
  for (const control of row.querySelectorAll("input, [data-command]")) control.disabled = deleted;
}

function listed(entry) {
  const row = create("li");
  const name = create("input", { value: nameOf(entry), maxLength: 200 });
  name.setAttribute("aria-label", `Rename ${nameOf(entry)}`);
  name.onchange = () => rename(entry.key, name.value);
  const when = new Date(entry.at).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  const note = create("span", { className: "hint", textContent: entry.key === state.keptAs ? "open now" : when });
  const remove = create("button", { className: "plain", textContent: "Delete" });
  remove.onclick = () => toggleDeleted(row, entry.key, remove);
  const contents = create("span", { className: "hint contents", textContent: contentsOf(entry) });
  row.append(name, contents, note, commandButton("Open", { local: "openKept", key: entry.key }), remove);
  return row;
}

/** The server draws the dialog, but never sees what the browser keeps. */
function fillDialog() {
  const place = element("my-models");
  if (!place || place.firstChild) return;
  flush();
  const kept = entries();
  if (kept?.length) {
    const list = create("ul");
    list.append(...kept.map(listed));
    place.append(list);
  } else {
    place.append(create("p", { textContent: kept ? "None yet. A model is kept here as soon as you edit it." : DISABLED }));
  }
}

export function startMyModels() {
  on("model", modelChanged);
  on("unsaved", () => say(entries() ? "This model is too large to outlast a reload. Save it as a file." : DISABLED, true));
  new MutationObserver(() => state.view.dialog === "mine" && fillDialog()).observe(document.body, { childList: true, subtree: true });
  on("leavingRun", noteLeaving);
  addEventListener("storage", ({ key, newValue }) => {
    const deleted = key === null ? [state.keptAs] : [key].filter((one) => one.startsWith(PREFIX) && newValue === null);
    for (const place of deleted.map((one) => one.replace(PREFIX, ""))) if (place in state.keptAt) forget(place);
  });
  addEventListener("pagehide", noteLeaving);
  document.addEventListener("visibilitychange", noteLeaving);
}
