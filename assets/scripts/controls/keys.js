// The keyboard's shortcuts.
import { obey } from "./controls.js";
import { element, on, state } from "../session/state.js";

const TEXT_FIELD = "textarea, input:not([type=checkbox], [type=radio], [type=range], [readonly])";
const TAKES_SPACE = "button, input:not([type=range]), a, [role=menuitem], [role=option]";
const WITH_CONTROL = { z: { local: "undo" }, y: { local: "redo" } };
const ALONE = { " ": { local: "play" }, p: { local: "play" }, s: { do: "step" }, r: { do: "reset" } };
let reachedByKeyboard = false;
let justOpened = false; // a model, from a dialog. That hands the focus back to its own button, but Play is to have it.

function commandFor(event) {
  const key = event.key?.toLowerCase();
  if (event.ctrlKey || event.metaKey) return event.shiftKey && key === "z" ? WITH_CONTROL.y : WITH_CONTROL[key];
  if (key === "escape") return state.view.presenter && { view: { presenter: false } };
  return ALONE[key];
}

function onKey(event) {
  const { target } = event;
  justOpened = false;
  if (state.watch || state.view.dialog || state.tab !== "simulate" || event.altKey) return;
  if (target.matches?.(TEXT_FIELD) || target.closest?.("[role=menu], [data-expanded]")) return;
  // A click leaves the focus on its button, but only someone who went there by keyboard means to press it again.
  const wouldPress = event.key === " " && target.matches?.(TAKES_SPACE);
  const command = commandFor(event);
  if (!command || (wouldPress && reachedByKeyboard)) return;
  event.preventDefault();
  event.stopPropagation();
  if (wouldPress) target.blur(); // Firefox presses a button when the key comes up, whatever happened before
  if (!event.repeat || command.do === "step") obey(command);
}

/** Entering or leaving the presenter view hides or redraws all but the stage and the lesson, and the focus would go too. */
function keepFocus({ presenter }) {
  if (presenter === undefined || document.activeElement?.closest(".stage, .lesson")) return;
  element(presenter ? "play" : "present").focus({ preventScroll: true });
}

/** A dialog that is redrawn with a new model hands the focus to nobody. */
function focusPlayAfterDialog() {
  if (!justOpened) return;
  if (document.querySelector("[role=dialog]")) requestAnimationFrame(focusPlayAfterDialog);
  else if (document.activeElement === document.body) element("play").focus({ preventScroll: true });
}

export function startKeys() {
  on("view", keepFocus);
  document.addEventListener("keydown", onKey, { capture: true });
  document.addEventListener("focusin", ({ target }) => {
    reachedByKeyboard = target.matches(":focus-visible") && !target.matches(":hover[readonly]");
    if (!justOpened || !target.matches("button")) return;
    justOpened = false;
    element("play").focus({ preventScroll: true });
  });
  document.addEventListener("pointerdown", () => {
    reachedByKeyboard = justOpened = false;
  });
  on("opened", () => {
    justOpened = Boolean(state.view.dialog);
    if (justOpened) focusPlayAfterDialog();
  });
}
