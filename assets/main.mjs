// Starts the page's scripts once Dash has drawn the layout. The dish moves first; the panels and charts follow.
import { chartsDrawn, startCharts } from "./scripts/charts.js";
import { goTo, requested, startControls } from "./scripts/controls.js";
import { familyChartDrawn, startFamilyChart } from "./scripts/family-chart.js";
import { startFamilyKey } from "./scripts/family-colours.js";
import { dialogChanged, fieldsChanged, startFields } from "./scripts/fields.js";
import { overlayChanged } from "./scripts/figures.js";
import { startFollowing } from "./scripts/following.js";
import { startKeys } from "./scripts/keys.js";
import { startLattice } from "./scripts/lattice.js";
import { startLeaving } from "./scripts/leaving.js";
import { startMyModels } from "./scripts/my-models.js";
import { connect } from "./scripts/opening.js";
import { partsShown, showHeldParts } from "./scripts/parts.js";
import { startPointer } from "./scripts/pointer.js";
import { startPressing } from "./scripts/pressing.js";
import { startReadouts } from "./scripts/readouts.js";
import { idle } from "./scripts/session.js";
import { startSlowHops } from "./scripts/slow-hops.js";
import { element, on, sleep, state } from "./scripts/state.js";
import { caughtUp, stream } from "./scripts/stream.js";

/** Whether all that was asked for is on screen. A playing run's curves are always a frame behind. */
function settled() {
  const runShown = caughtUp() && (state.playing || (chartsDrawn() && familyChartDrawn()));
  return idle() && partsShown() && (state.tab !== "simulate" || runShown);
}

/** Until the dish has been seen to move, or to stand still, or is taking too long. */
function dishSeen() {
  return new Promise((resolve) => {
    const afterPaint = () => requestAnimationFrame(() => setTimeout(resolve));
    on("frame", () => (state.frame.time > 0 || !state.frame.playing) && afterPaint());
    setTimeout(resolve, 1000);
  });
}

window.cellweb = { state, settled, fieldsChanged, dialogChanged, requested, overlayChanged };

while (!element("status")) await sleep(10);
startControls();
startFields();
startPressing();
startKeys();
startMyModels();
startLeaving();
const lastTab = await connect();
startLattice();
startPointer();
startReadouts();
startSlowHops();
startFamilyKey();
startFollowing();
stream();
await dishSeen();
await showHeldParts();
startCharts();
startFamilyChart();
if (lastTab !== "simulate" && state.tab === "simulate") goTo(lastTab);
