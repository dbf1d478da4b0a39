// A click is lost if its control moves or is redrawn between going down and coming up, so replies wait for that.
// It is the usual case: pressing a button leaves a field, which sends its text, and the answer comes within the click.
const CLICKED = "button, a, label, input[readonly], [role=option]";
let pressed = null;
let release = () => {};

/** Resolves once no control is held down, and its click has been obeyed. */
export const unpressed = () => pressed;

export function startPressing() {
  const listen = (name, listener) => addEventListener(name, listener, { capture: true });
  listen("pointerdown", ({ target, button }) => {
    if (button || !target.closest?.(CLICKED)) return;
    pressed ??= new Promise((resolve) => {
      release = resolve;
    });
  });
  const letGo = () => {
    if (pressed) setTimeout(release); // the click comes straight after this event
    pressed = null;
  };
  for (const name of ["pointerup", "pointercancel", "contextmenu"]) listen(name, letGo);
  listen("pointermove", ({ buttons }) => buttons || letGo()); // it came up where the page could not see
}
