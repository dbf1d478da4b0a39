// plotly.js is most of the page's script, and the dish needs none of it, so it is fetched when it is first wanted.
import { create, sleep } from "../session/state.js";

let loading = null;

async function fetchUntilLoaded() {
  const src = document.querySelector("meta[name=plotly]").content;
  while (!window.Plotly) {
    const loaded = await new Promise((resolve) => {
      document.head.append(create("script", { src, onload: () => resolve(true), onerror: () => resolve(false) }));
    });
    if (!loaded) await sleep(1000);
  }
  return window.Plotly;
}

export function loadPlotly() {
  loading ??= fetchUntilLoaded();
  return loading;
}
