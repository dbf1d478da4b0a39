// Messages to the person. They take room of their own, so they cover nothing, and are always set as text.
import { commandButton, create, element, setText } from "./state.js";

let timer;

/** A line across the top, for as long as something lasts. */
export const status = (text) => setText(element("status"), text);

export function dismiss() {
  clearTimeout(timer);
  element("notices").replaceChildren();
}

export function noticeBox(text, offers, onclick) {
  const box = create("div", { className: "notice" });
  const close = create("button", { textContent: "×", className: "dismiss", onclick });
  close.setAttribute("aria-label", "Dismiss");
  box.append(create("p", { textContent: text }), close);
  if (offers.length) {
    const choices = create("div", { className: "offers" });
    choices.append(...offers.map(({ label, command }) => commandButton(label, command)));
    box.append(choices);
  }
  return box;
}

/** Errors and offers stay until they are closed or outdated; plain news goes by itself, unless it is `lasting`. */
export function notify(text, { offers = [], error = false, lasting = false } = {}) {
  dismiss();
  const box = noticeBox(text, offers, dismiss);
  box.classList.toggle("error", error);
  if (error) box.setAttribute("role", "alert");
  element("notices").append(box);
  if (!error && !offers.length && !lasting) timer = setTimeout(dismiss, 4000 + 40 * text.length);
}
