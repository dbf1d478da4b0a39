// What a tab opens with: a link's model, someone else's run, its own run from before a reload, or the first example.
import { obey } from "../controls/controls.js";
import { offerLastModel } from "../storage/my-models.js";
import { notify } from "./notices.js";
import { deliver, drain, open, openFirstExample } from "./session.js";
import { isEmbedded, site } from "./site.js";
import { emit, remember, remembered, state, wantsMotion } from "./state.js";

const WATCH = "watch=";
const MOST_PRESSED = 12;

export async function takeCopy() {
  if (await open({ do: "copy", model: state.model, time: state.time })) {
    history.replaceState(null, "", location.pathname);
    notify("This copy is yours: change anything you like.");
  }
}

/** The lesson's buttons that a link's model was shared with. Read them before the fragment, which clears the address. */
function pressedInLink() {
  const numbers = new URLSearchParams(location.search).get("pressed")?.match(/\d{1,2}/g) ?? [];
  return numbers.slice(0, MOST_PRESSED).map(Number);
}

function takeFragment() {
  const fragment = location.hash.slice(1);
  if (fragment && !fragment.startsWith(WATCH) && !isEmbedded) history.replaceState(null, "", location.pathname);
  return fragment;
}

const isForServer = (link) => Boolean(site) && /^(watch|copy)=/.test(link);

function refuseLink() {
  history.replaceState(null, "", location.pathname);
  const text = "That link follows a run on someone's installed cellweb, and works only at their address. Ask them for the link under Share.";
  notify(text, { error: true });
}

/** The command that opens the model which this page was saved with, unless the tab has opened it before. */
function givenModel(saved) {
  if (!site?.model) return null;
  let hash = 0;
  for (const character of site.model) hash = (Math.imul(hash, 31) + character.codePointAt(0)) | 0;
  state.given = String(hash);
  return saved?.given === state.given ? null : { do: "open", text: site.model };
}

function followLink() {
  const link = takeFragment();
  if (isForServer(link)) {
    refuseLink();
  } else if (link.startsWith(WATCH) || state.watch) {
    location.assign(`#${link}`);
    location.reload();
  } else if (link) {
    obey({ do: "open", link });
  }
}

function resume({ owner, playing, speed, tab, closing, model, time }) {
  Object.assign(state, { owner, playing, speed }, tab, { tab: "simulate" });
  return open({ do: closing ? "resume" : "copy", model, time });
}

/** Gives the tab that a reloaded page was on. */
export async function connect() {
  const pressed = pressedInLink();
  const link = takeFragment();
  const saved = remembered();
  addEventListener("hashchange", followLink);
  addEventListener("pagehide", () => remember(true));
  addEventListener("pageshow", () => remember());
  setInterval(() => document.hidden || remember(), 2000);
  if (link.startsWith(WATCH) && !site) {
    state.watch = link.slice(WATCH.length, 100);
    emit("replied");
    await deliver({ do: "look" });
    return "simulate";
  }
  const given = givenModel(saved);
  const asked = link && !isForServer(link) ? { do: "open", link, pressed } : given;
  let opened = false;
  if (saved?.model) {
    opened = await resume(saved);
    if (opened && asked) await deliver({ ...asked, value: wantsMotion() });
  } else if (asked) {
    opened = await open(asked);
  }
  if (!opened) await openFirstExample();
  if (isForServer(link)) refuseLink();
  else if (!asked && !saved?.model) offerLastModel();
  drain();
  return (opened && !asked && saved?.tab?.tab) || "simulate";
}
