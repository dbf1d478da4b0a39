// Starts the page's scripts once Dash has drawn the figures that they fill.
import { chartsDrawn, overlayChanged, startCharts } from "./scripts/charts.js";
import { dialogChanged, fieldsChanged, requested, startControls } from "./scripts/controls.js";
import { startLattice } from "./scripts/lattice.js";
import { partsShown } from "./scripts/parts.js";
import { startPointer } from "./scripts/pointer.js";
import { startReadouts } from "./scripts/readouts.js";
import { connect, idle } from "./scripts/session.js";
import { element, graph, sleep, state } from "./scripts/state.js";
import { caughtUp, stream } from "./scripts/stream.js";

/** Whether all that was asked for is on screen. A playing run's curves are always a frame behind. */
const settled = () => idle() && partsShown() && (state.tab !== "simulate" || (caughtUp() && (state.playing || chartsDrawn())));

window.cellweb = { state, settled, fieldsChanged, dialogChanged, requested, overlayChanged };

while (!element("status")) await sleep(10);
startControls();
const connected = connect();
while (!["lattice", "population", "classes", "products"].every((name) => graph(name)?._fullLayout)) await sleep(10);
await connected;
startLattice();
startPointer();
startCharts();
startReadouts();
stream();
