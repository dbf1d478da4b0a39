// Puts the server's drawing of each part on the page, touching only what differs, so focus and drags survive.
import { element, emit, setProps, state } from "./state.js";

const PLAIN_DATA = ["drawing", "marks", "lessonControl", "experimentModel"]; // parts that go into `state` instead of on the page
const trees = {};
const fields = new Map(); // each control's node, by its id as text
export const digests = {};
let unpainted = 0;
let held = new Set(); // at the start, the parts that wait for the dish; then null

export const partsShown = () => !unpainted && !held;

const equal = (one, other) => JSON.stringify(one) === JSON.stringify(other);
const isNode = (value) => Boolean(value?.namespace);
export const fieldNode = (id) => fields.get(JSON.stringify(id));

/** The updates that turn `old` into `fresh`, or null if only replacing it whole will do. */
function differences(old, fresh, isWaiting) {
  if (Array.isArray(old) && Array.isArray(fresh)) {
    if (old.length !== fresh.length) return null;
    const updates = old.map((child, n) => differences(child, fresh[n], isWaiting));
    return updates.includes(null) ? null : updates.flat();
  }
  if (!isNode(old) || !isNode(fresh)) return equal(old, fresh) ? [] : null;
  const id = fresh.props.id;
  if (old.type !== fresh.type || !equal(old.props.id, id)) return null;
  // A newer value is on its way to the server, and this older one must not pull the control back.
  if (id && "value" in fresh.props && isWaiting(id)) fresh.props.value = old.props.value;
  const inner = differences(old.props.children, fresh.props.children, isWaiting);
  const changed = Object.keys({ ...old.props, ...fresh.props }).filter((name) =>
    name === "children" ? !inner : !equal(old.props[name], fresh.props[name]),
  );
  if (!changed.length) return inner;
  if (!id) return null;
  const props = Object.fromEntries(changed.map((name) => [name, fresh.props[name] ?? null]));
  if (fresh.type === "TextInput" && "value" in props) props.error = null;
  return [...(inner ?? []), [id, props]];
}

function index(tree) {
  if (Array.isArray(tree)) tree.forEach(index);
  if (!isNode(tree)) return;
  if (tree.props.id) fields.set(JSON.stringify(tree.props.id), tree);
  index(tree.props.children);
}

function afterPaint(action) {
  unpainted++;
  const finish = () => {
    action();
    unpainted--;
  };
  requestAnimationFrame(() => setTimeout(finish));
}

/** A control that was replaced along with its surroundings hands the focus on to its successor. */
function focusKeeper() {
  const focused = document.activeElement;
  const label = focused?.getAttribute("aria-label");
  const selector = focused?.id ? `#${CSS.escape(focused.id)}` : label && `[aria-label="${CSS.escape(label)}"]`;
  const byKeyboard = focused?.matches(":focus-visible");
  return () => {
    if (!byKeyboard || !selector || focused.isConnected || document.activeElement !== document.body) return;
    document.querySelector(selector)?.focus({ preventScroll: true });
  };
}

/** `anew` redraws without comparing, and `reveal` is the id of something to scroll to. */
export function showParts(parts, { isWaiting, anew, reveal }) {
  const keepFocus = focusKeeper();
  for (const [name, { digest, content }] of Object.entries(parts)) {
    digests[name] = digest;
    if (PLAIN_DATA.includes(name)) {
      state[name] = content;
      emit(name);
      continue;
    }
    const updates = anew ? null : differences(trees[name], content, isWaiting);
    trees[name] = content;
    fields.clear();
    Object.values(trees).forEach(index);
    if (held && name !== "lesson") held.add(name); // the lesson decides how much room the dish has
    else for (const [id, props] of updates ?? [[`part:${name}`, { children: content }]]) setProps(id, props);
  }
  if (!Object.keys(parts).length) return;
  afterPaint(() => {
    keepFocus();
    if (reveal) element(reveal)?.scrollIntoView({ block: "nearest" });
  });
}

/** Drawing the panels takes React as long as all the rest, so the first ones wait for this call. */
export function showHeldParts() {
  for (const name of held) setProps(`part:${name}`, { children: trees[name] });
  held = null;
  return new Promise(afterPaint);
}

/** After a control was changed on the page alone, the next reply has to say how it really stands. */
export function distrust(id) {
  const isOrHolds = (node) => isNode(node) && (equal(node.props.id, id) || holds(node.props.children));
  const holds = (tree) => [tree].flat().some(isOrHolds);
  for (const [name, tree] of Object.entries(trees)) {
    if (holds(tree)) delete digests[name];
  }
}
