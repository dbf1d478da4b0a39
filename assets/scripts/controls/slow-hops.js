// Says that hops hold the run back, and offers the mends. It has a place of its own, so that no other notice replaces it.
import { noticeBox } from "../session/notices.js";
import { create, element, on, state } from "../session/state.js";

export function startSlowHops() {
  const place = create("div", { id: "slow-hops" });
  place.setAttribute("aria-live", "polite");
  element("working").after(place);
  let shown = "";
  let dismissedIn = ""; // the run
  const dismiss = () => {
    dismissedIn = state.run;
    place.replaceChildren();
  };
  on("frame", () => {
    const advice = state.watch || dismissedIn === state.run ? null : state.frame.advice;
    if (shown === (advice?.text ?? "")) return;
    shown = advice?.text ?? "";
    place.replaceChildren(...(advice ? [noticeBox(advice.text, advice.offers, dismiss)] : []));
  });
}
