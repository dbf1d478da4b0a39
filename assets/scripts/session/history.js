// Undo and redo: the model as it was, once for each gesture, so a whole stroke or slider drag goes in one step.
import { randomName, state } from "./state.js";

const MOST_UNDO = 100;
let lastEdit = { gesture: null, at: 0 };

export const opensModel = (command) => ["example", "open"].includes(command.do);
const isAboutLooks = (command) => ["look", "chart", "label", "follow"].includes(command.do) || command.path?.startsWith("display/");

/**
 * What an undo or redo would bring back: the model, and the lesson's buttons and control as they were with it.
 * If its run was started again or put aside, the time at which it stood comes too.
 * The colouring and the charts are no edits, and stay as they are, unless a lesson's button set them.
 */
export function stepFor(direction) {
  const entry = state[direction].at(-1);
  if (!entry) return {};
  const { model, keptAs, pressed = [], control = "", withLooks, time } = JSON.parse(entry);
  const keepsLooks = keptAs === state.keptAs && !withLooks;
  const display = { ...state.model.display, pace: model.display?.pace };
  return { model: keepsLooks ? { ...model, display } : model, pressed, control, withLooks, time };
}

function continuesGesture(command) {
  if (!command.gesture || command.gesture !== lastEdit.gesture) return false;
  return command.do === "paint" || performance.now() - lastEdit.at < 1000;
}

/**
 * Takes the model that `command` led to, and says whether that was an edit.
 * Each entry remembers its place in My models, so undo overwrites no other.
 */
export function takeModel(model, command, restarted) {
  const { pressed, control } = state.view;
  const withLooks = command.withLooks || command.do === "try";
  const time = restarted ? state.time : 0;
  const before = JSON.stringify({ model: state.model, keptAs: state.keptAs, pressed, control, withLooks, time });
  const edited = state.model && !state.watch && JSON.stringify(state.model) !== JSON.stringify(model);
  state.model = model;
  if (opensModel(command) || !state.keptAs) state.keptAs = command.keptAs ?? randomName();
  if (command.history) {
    state.keptAs = JSON.parse(state[command.history].pop()).keptAs;
    state[command.history === "undo" ? "redo" : "undo"].push(before);
  } else if (edited && !isAboutLooks(command)) {
    if (!continuesGesture(command)) state.undo = [...state.undo, before].slice(-MOST_UNDO);
    state.redo = [];
  }
  lastEdit = { gesture: command.gesture, at: performance.now() };
  return { command, edited: edited && !isAboutLooks(command) };
}
