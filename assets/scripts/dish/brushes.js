// What the brushes put on the dish.
import { depth } from "./lattice.js";
import { send } from "../session/session.js";
import { clamp, state } from "../session/state.js";

export const brushing = () => !state.watch && state.view.tool !== "look";

export function onLattice(site) {
  const { origin, size } = state.frame.view;
  return site.map((position, axis) => clamp(position, origin[axis], origin[axis] + size[axis] - 1));
}

/** Paints a line through `sites`. The pieces of one `gesture` are undone together. */
export function paint(sites, gesture) {
  if (!state.frame) return;
  const { tool, brush, eraser, radius } = state.view;
  const { types } = state.drawing;
  const deed = {
    paint: { put: types.includes(brush) ? brush : types[0] },
    erase: { put: "empty", only: [...types, "wall"].includes(eraser) ? eraser : null },
    scratch: { put: "empty" },
    wall: { put: "wall" },
    pour: { pour: state.drawing.field?.name, amount: state.view.poured ?? 10 },
  }[tool];
  // Half a diameter more, so that a slanting line of the finest brush has no gaps.
  const region = { shape: "stroke", sites: sites.map((site) => onLattice([...site, ...depth()])), radius: radius + 0.5 };
  const join = (earlier) => {
    earlier.value.region.sites.push(...region.sites.slice(1));
    return earlier;
  };
  send({ do: "paint", value: { ...deed, region }, gesture, join });
}
