// What this tab knows, what of it survives a reload, and a few small helpers.
import { isEmbedded } from "./site.js";

const KEY = "cellweb";
const VERSION = 2; // of what is remembered
const UNDO_CHARACTERS = 1_000_000;

export const wantsMotion = () => !matchMedia("(prefers-reduced-motion: reduce)").matches;

export const state = {
  owner: "", // the secret of this tab's run
  watch: "", // or the id of the run that it watches
  given: "", // stands for the model that this page was saved with
  run: "",
  revision: "",
  edits: 0, // of the run's model, that the panels show
  applied: 0, // entries of the schedule that the panels take to have acted
  model: null,
  experimentModel: null, // the model as the other tabs use it
  randomStream: null, // see cellweb/version.py
  keptAs: "", // the model's place in My models
  keptAt: {}, // for each such place, when this tab last read or wrote it
  keptNames: {}, // and what the model was called here then
  time: 0,
  playing: wantsMotion(),
  speed: 5,
  tab: "simulate",
  // See View in ui/simulate/page_state.py.
  view: {
    section: "cells",
    editing: null,
    unfolded: [],
    dialog: "",
    classes: "now",
    tool: "look",
    radius: 2,
    solid: true,
    layers: "both",
    poured: 10,
    presenter: isEmbedded,
  },
  undo: [],
  redo: [],
  pinned: null, // curves that the person kept
  lessonControl: null, // the run from before a lesson's button started it again: see live/control.py
  control: null, // its curves, ready to draw
  drawing: null, // how to draw this model: see ui/simulate/views/drawing.py
  marks: [], // the changes that the time axes show
  frame: null,
  quietUntil: 0, // until then, the frames of a replay are not shown
  box: null, // what the dish's canvas shows: left, right, top and bottom, in cell diameters
  rows: [], // the curves so far; row i is at time i × frame.interval
  sent: 0, // commands so far
  drawn: { lattice: 0, charts: 0 },
};

const events = new EventTarget();
export const on = (name, listener) => events.addEventListener(name, (event) => listener(event.detail));
export const emit = (name, detail) => events.dispatchEvent(new CustomEvent(name, { detail }));

export const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
export const element = (id) => document.getElementById(id);
export const setProps = (id, props) => window.dash_clientside.set_props(id, structuredClone(props));
export const create = (tag, properties = {}) => Object.assign(document.createElement(tag), properties);
export const styleOf = (name) => getComputedStyle(document.body).getPropertyValue(name).trim();
export const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
export const randomName = () => Math.random().toString(36).slice(2);

export function setText(target, text) {
  if (target && target.textContent !== text) target.textContent = text;
}

/** A button that `controls.js` obeys like those that the server draws. */
export function commandButton(label, command) {
  const button = create("button", { textContent: label, className: "plain" });
  button.dataset.command = JSON.stringify(command);
  return button;
}

/** The model as a file would hold it, with the record of what drew its run. */
export const modelToKeep = () => ({ ...state.model, random_stream: state.randomStream });

/** `closing` tells a reload, which goes on with the same run, from a duplicated tab, which needs its own. */
export function remember(closing = false) {
  if (state.watch || !state.model || isEmbedded) return;
  let room = closing ? UNDO_CHARACTERS : 0;
  const fits = (text) => {
    room -= text.length;
    return room > 0;
  };
  const latest = (texts) => [...texts].reverse().filter(fits).reverse();
  const { owner, time, playing, speed, pinned, control, keptAs, keptAt, keptNames } = state;
  const view = { ...state.view, dialog: "" };
  const tab = { view, pinned, control, keptAs, keptAt, keptNames, tab: state.tab, undo: latest(state.undo), redo: latest(state.redo) };
  const kept = { version: VERSION, closing, owner, given: state.given, model: modelToKeep(), time, playing, speed, tab };
  try {
    sessionStorage.setItem(KEY, JSON.stringify(kept));
  } catch {
    emit("unsaved");
  }
}

/** From a page of another release, only the run is taken. */
export function remembered() {
  if (isEmbedded) return null;
  try {
    const kept = JSON.parse(sessionStorage.getItem(KEY));
    return kept.version === VERSION ? kept : { ...kept, tab: {} };
  } catch {
    return null;
  }
}
