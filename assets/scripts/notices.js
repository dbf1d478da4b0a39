// Messages to the person. They are always set as text, never as markup.
import { create, element, setText } from "./state.js";

let timer;

/** A line across the top, for as long as something lasts. */
export const status = (text) => setText(element("status"), text);

export function dismiss() {
  clearTimeout(timer);
  element("notices").replaceChildren();
}

/** Errors and offers stay until they are closed or outdated; plain news goes by itself. */
export function notify(text, { offers = [], error = false } = {}) {
  dismiss();
  const box = create("div", { className: error ? "notice error" : "notice" });
  if (error) box.role = "alert";
  box.append(create("p", { textContent: text }));
  for (const { label, command } of offers) {
    const button = create("button", { textContent: label });
    button.dataset.command = JSON.stringify(command);
    box.append(button);
  }
  box.append(create("button", { textContent: "×", ariaLabel: "Dismiss", className: "dismiss", onclick: dismiss }));
  element("notices").append(box);
  if (!error && !offers.length) timer = setTimeout(dismiss, 4000 + 30 * text.length);
}
