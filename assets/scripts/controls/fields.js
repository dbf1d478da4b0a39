// Turns typing and choosing into commands. A field's id is the path that it sets.
import { distrust, fieldNode } from "../session/parts.js";
import { changeView, send } from "../session/session.js";
import { element, setProps } from "../session/state.js";

const TYPING_PAUSE = 500; // milliseconds after which a typed rate acts without Enter
const refused = new Set(); // ids of the fields that show an error
let typing;

const isField = (target) => target.id?.startsWith?.("field:");

/** Whether something has been typed that neither Enter nor leaving the field has sent yet. */
export function hasUnsentText() {
  const input = document.activeElement;
  if (!input || !isField(input) || input.type === "checkbox" || input.dataset.draft) return false;
  return input.value !== input.dataset.sent && input.value !== fieldNode(input.id)?.props.value;
}

function mark(id, cause) {
  const key = JSON.stringify(id);
  if (cause) refused.add(key);
  if ((cause || refused.delete(key)) && fieldNode(id)) setProps(id, { error: cause });
}

function setField(id, path, value) {
  if (path.startsWith("view/") && !value.new) {
    changeView({ [path.slice("view/".length)]: value });
    return;
  }
  const kind = fieldNode(id)?.type;
  const command = { do: "set", path, value, source: id, gesture: kind === "Slider" ? path : null };
  if (["TextInput", "Textarea", "ColorInput"].includes(kind)) {
    command.refused = (cause) => mark(id, cause);
    command.accepted = () => mark(id, null);
  }
  send(command);
}

/** Sends a draft: a field that acts only when its button is pressed. */
export function sendDraft(path) {
  setField(`field:${path}`, path, element(`field:${path}`).value);
}

/** Records what a control now shows, and says whether that is news. */
function shown(id, property, value) {
  const node = fieldNode(id);
  if (!node || JSON.stringify(node.props[property]) === JSON.stringify(value)) return false;
  node.props[property] = value;
  distrust(id);
  return true;
}

function commit(input) {
  clearTimeout(typing);
  const path = input.id.slice("field:".length);
  if (input.type === "checkbox") {
    if (shown(input.id, "checked", input.checked)) setField(input.id, path, input.checked);
  } else if (input.value !== input.dataset.sent && !input.dataset.draft) {
    // The node keeps the server's value, so text that was refused stays in the field, beside its explanation.
    input.dataset.sent = input.value;
    if (input.value !== fieldNode(input.id)?.props.value) setField(input.id, path, input.value);
    else mark(input.id, null);
  }
}

function decoded(kind, value) {
  if (kind === "Slider" || kind === "ColorInput") return value;
  return Array.isArray(value) ? value.map((one) => JSON.parse(one)) : JSON.parse(value);
}

/** Dash calls this with every slider and list on the page. */
export function fieldsChanged(_, context) {
  for (const { id, value } of context.inputs_list[0]) {
    const kind = fieldNode(id)?.type;
    const triggered = context.triggered.some((trigger) => trigger.prop_id.startsWith(JSON.stringify(id)));
    if (!triggered || value === null || value === undefined) continue;
    if (kind === "ColorInput" && !/^#[0-9a-f]{6}$/i.test(value)) continue;
    if (shown(id, "value", value)) setField(id, id.field, decoded(kind, value));
  }
}

export function dialogChanged([opened]) {
  if (opened === false && shown({ dialog: "open" }, "opened", false)) changeView({ dialog: "" });
}

export function startFields() {
  document.addEventListener("change", ({ target }) => isField(target) && commit(target));
  document.addEventListener("input", ({ target }) => {
    if (!isField(target)) return;
    delete target.dataset.sent;
    clearTimeout(typing);
    if (target.dataset.eager) typing = setTimeout(() => commit(target), TYPING_PAUSE);
  });
  document.addEventListener("keydown", ({ target, key }) => {
    if (key !== "Enter" || !isField(target) || target.tagName !== "INPUT") return;
    if (target.dataset.draft) sendDraft(target.id.slice("field:".length));
    else commit(target);
  });
}
