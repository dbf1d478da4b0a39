// Following a cell: which one a click means, and the line that tells of it.
import { canvas, depth, drawnSolid, solid } from "./lattice.js";
import { FREE, WALL, byteOf } from "./raster.js";
import { send } from "../session/session.js";
import { commandButton, create, element, on, setText, state } from "../session/state.js";
import { centreOfSite, scale, shareOf } from "./viewport.js";

const NEAR = 6; // pixels by which a click may miss a small cell
const QUIET_REPLAY = 600; // milliseconds
const STOP = { do: "follow", value: null };
const words = create("p");
let dismissed = "";

/** The drawn cell at a site, or else the nearest within `reach` sites. */
function cellNear(site, reach) {
  const { view, sites } = state.frame;
  const drawn = site.map((position, axis) => position - ((position - view.first[axis]) % view.step));
  const steps = Math.floor(reach / view.step);
  const offsets = Array.from({ length: 2 * steps + 1 }, (_, n) => (n - steps) * view.step);
  const nearest = offsets
    .flatMap((across) => offsets.map((down) => [across, down]))
    .sort((one, other) => Math.hypot(...one) - Math.hypot(...other))
    .map(([across, down]) => [drawn[0] + across, drawn[1] + down])
    .find((near) => ![FREE, WALL, undefined].includes(sites[byteOf(view, ...near)]));
  return nearest && [...nearest, ...depth()];
}

function cellAt({ site, x, y }) {
  if (!solid()) return cellNear(site, x === undefined ? 0 : NEAR / scale());
  const { left, top, width, height } = canvas.getBoundingClientRect();
  return drawnSolid?.siteAt(((x - left) / width) * canvas.width, ((y - top) / height) * canvas.height);
}

/** What to do about a click on the frame now shown, or about Enter at the keyboard's cursor. */
export function following(place) {
  const command = { do: "follow", value: cellAt(place), time: state.frame.time, gesture: "follow" };
  const { run } = state;
  return () => {
    if (state.watch || run !== state.run) return;
    dismissed = "";
    if (command.value) {
      state.quietUntil = performance.now() + QUIET_REPLAY;
      send(command);
    } else if (state.view.tracing?.cell) {
      send({ ...STOP });
    }
  };
}

function showLine() {
  const line = element("followed");
  const { text = "", track } = state.frame.families;
  const hidden = !text || text === dismissed;
  if (line.hidden !== hidden) line.hidden = hidden;
  if (hidden) return;
  setText(words, text);
  const down = track && !solid() && state.box ? shareOf(centreOfSite(track.at(-1)))[1] : 1;
  if (down < 0.25 || down > 0.6) line.classList.toggle("low", down < 0.25); // out of the cell's way
}

export function startFollowing() {
  const close = commandButton("×", state.watch ? {} : STOP);
  close.setAttribute("aria-label", "Stop following");
  close.title = "Stop following";
  close.onclick = () => {
    if (!state.frame?.families.track) dismissed = words.textContent;
    if (state.frame) showLine();
  };
  element("followed").append(words, close);
  on("frame", showLine);
}
