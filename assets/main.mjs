// Starts the page's scripts once Dash has drawn the layout. The dish moves first; the panels and charts follow.
import { chartsDrawn, startCharts } from "./scripts/charts/charts.js";
import { goTo, requested, startControls } from "./scripts/controls/controls.js";
import { familyChartDrawn, startFamilyChart } from "./scripts/charts/family-chart.js";
import { startFamilyKey } from "./scripts/dish/family-colours.js";
import { dialogChanged, fieldsChanged, startFields } from "./scripts/controls/fields.js";
import { overlayChanged } from "./scripts/charts/figures.js";
import { startFollowing } from "./scripts/dish/following.js";
import { startKeys } from "./scripts/controls/keys.js";
import { startLattice } from "./scripts/dish/lattice.js";
import { startLeaving } from "./scripts/storage/leaving.js";
import { startMyModels } from "./scripts/storage/my-models.js";
import { connect } from "./scripts/session/opening.js";
import { partsShown, showHeldParts } from "./scripts/session/parts.js";
import { startPointer } from "./scripts/dish/pointer.js";
import { startPressing } from "./scripts/controls/pressing.js";
import { startReadouts } from "./scripts/dish/readouts.js";
import { idle } from "./scripts/session/session.js";
import { site } from "./scripts/session/site.js";
import { startSlowHops } from "./scripts/controls/slow-hops.js";
import { element, on, sleep, state } from "./scripts/session/state.js";
import { caughtUp, stream } from "./scripts/session/stream.js";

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
site?.started();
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
