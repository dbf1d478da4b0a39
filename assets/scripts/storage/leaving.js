// Has the browser ask before the tab is closed or reloaded, but only when that would lose work.
import { hasUnsentText } from "../controls/fields.js";
import { hasUnkeptModel } from "./my-models.js";
import { hasUnansweredEdit } from "../session/session.js";

export function startLeaving() {
  addEventListener("beforeunload", (event) => {
    if (hasUnsentText() || hasUnansweredEdit() || hasUnkeptModel()) event.preventDefault();
  });
}
