// A double click on a button acts once. By its second click the page may have put another control under the pointer.

const REPEATED_COMMANDS = ["step"];
const REPEATED_LOCALLY = ["play", "undo", "redo", "zoom"];

/**
 * Whether a person presses this button again and again on purpose.
 * @param {{do?: string, local?: string, fresh?: boolean}} command
 * @returns {boolean}
 */
export function mayRepeat(command) {
  return REPEATED_COMMANDS.includes(command.do ?? "") || REPEATED_LOCALLY.includes(command.local ?? "") || Boolean(command.fresh);
}

export function startDoubleClicks() {
  let swallows = false; // the rest of the present run of clicks

  /** @param {MouseEvent} event */
  const swallow = (event) => {
    if (event.detail < 2 || !swallows) return;
    event.preventDefault();
    event.stopPropagation();
  };

  /** @param {MouseEvent} event */
  const noteFirst = ({ detail, target }) => {
    if (detail !== 1) return;
    const command = target instanceof Element && target.closest("[data-command]")?.getAttribute("data-command");
    swallows = Boolean(command) && !mayRepeat(JSON.parse(String(command)));
    swallows ||= target instanceof Element && target.closest("[data-once]") !== null; // a button with no command
  };

  addEventListener("mousedown", noteFirst, { capture: true });
  for (const name of /** @type {const} */ (["mousedown", "mouseup", "click", "dblclick"])) {
    addEventListener(name, swallow, { capture: true });
  }
}
