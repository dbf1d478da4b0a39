// The conversation with the server: commands go one at a time and in order.
import { opensModel, stepFor, takeModel } from "./history.js";
import { dismiss, notify, status } from "./notices.js";
import { showParts } from "./parts.js";
import { unpressed } from "../controls/pressing.js";
import { post } from "./requests.js";
import { site } from "./site.js";
import { emit, modelToKeep, randomName, remember, sleep, state } from "./state.js";

const NO_EDITS = ["look", "play", "pause", "step", "seek"];
const STOPPED = "The simulator stopped, perhaps for lack of memory, and was started again. Your run is back where it was.";
const STOPPED_AGAIN =
  "The simulator stopped again, so your model is back at its start, with all your changes. A smaller dish or fewer molecules may help.";
const queue = [];
const page = randomName();
const laterViews = new WeakMap(); // for a command, what the person changed in the view after giving it
let sending = false;
let unanswered = null;
let reopening = null;
let noticeGesture = null; // the drag that brought the notice on screen, whose later steps must leave it there

export const idle = () => !sending;
const pending = () => (unanswered ? [unanswered, ...queue] : queue);

/** A model is kept only once the server has answered the edit. */
export const hasUnansweredEdit = () => pending().some((command) => !NO_EDITS.includes(command.do));

/** Whether this button's command has been given already, and is still to be answered. */
export const isPending = (button) => pending().some((command) => command.button === button);

const isWaiting = (id) => queue.some((command) => JSON.stringify(command.source) === JSON.stringify(id));

/** A reply must not close a dialog, or leave a section, that was asked for after its command. */
function takeView(replied, later) {
  Object.assign(state.view, replied, later);
  if (Object.keys(replied).some((key) => key in later)) send({ do: "look" }); // its parts show the other view
}

function accept(reply, command) {
  const restarted = reply.run !== state.run;
  const opened = restarted && opensModel(command);
  if (opened || command.do === "try" || command.history) emit("leavingRun");
  if (opened) emit("opened");
  state.randomStream = reply.randomStream;
  const modelNews = reply.model && takeModel(reply.model, command, restarted);
  Object.assign(state, { run: reply.run, revision: reply.revision, applied: reply.applied, edits: reply.edits });
  state.time = reply.time;
  if (!queue.length) Object.assign(state, { playing: reply.playing, speed: reply.speed });
  takeView(reply.view ?? {}, laterViews.get(command) ?? {});
  if (modelNews) emit("model", modelNews);
  if (restarted) {
    Object.assign(state, { frame: null, rows: [] });
    emit("restarted");
  }
  showParts(reply.parts, { isWaiting, anew: opened, reveal: reply.reveal });
  if (reply.model) remember();
  emit("replied");
}

/** Says whether a run was opened; if not, the person has been told why. */
export async function open(command, extra) {
  for (;;) {
    const reply = await post("open", command, extra);
    if (reply.preparing) {
      status("Preparing the simulator. The first start takes 15 to 30 seconds; later ones are quick.");
    } else if (reply.retry) {
      status(reply.error);
      await sleep(3000);
    } else {
      status("");
      if (reply.error) {
        notify(reply.error, { error: true });
        return false;
      }
      Object.assign(state, { owner: reply.owner, watch: "" });
      accept(reply, command);
      if (reply.notice) notify(reply.notice.text, reply.notice);
      return true;
    }
  }
}

/** It may stand in for a model that the server refused, and must not take that one's place in My models. */
export function openFirstExample() {
  state.keptAs = "";
  return open({ do: "look" });
}

async function bringBack() {
  if (state.watch) {
    status("Waiting for the run that you are watching. It goes on when its owner has it on screen.");
    await sleep(1000);
  } else {
    const deaths = site?.recentDeaths() ?? 0;
    if (deaths > 1) Object.assign(state, { time: 0, playing: false }); // the run itself may be what stops the worker
    if (!(await open({ do: "resume", model: modelToKeep(), time: state.time }))) await openFirstExample();
    else if (deaths) notify(deaths > 1 ? STOPPED_AGAIN : STOPPED, { lasting: true });
  }
  reopening = null;
}

/** The server has put this run away, or has been restarted. The page knows enough to bring it back. */
export function reopen() {
  reopening ??= bringBack();
  return reopening;
}

/** As `post`, for a request about this tab's run. */
export async function ask(route, command, extra) {
  for (;;) {
    const reply = await post(route, command, extra);
    if (!reply.gone) return reply;
    await reopen();
  }
}

/**
 * A command with the same `gesture` as the last one waiting replaces it, or joins it if it says how.
 * Its paths count entries as the panels show them now, so it says how many edits those have seen.
 */
export function send(command) {
  const last = queue.at(-1);
  if (last && command.do === "look") return;
  command.seen = state.edits;
  if (last && command.gesture && command.gesture === last.gesture) {
    queue[queue.length - 1] = command.join?.(last) ?? command;
  } else {
    queue.push(command);
  }
  if (state.run) drain();
}

export async function drain() {
  if (sending) return;
  sending = true;
  try {
    while (queue.length) await deliver(queue.shift());
  } finally {
    sending = false;
  }
}

function report(reply, command) {
  if (reply.error && command.refused) command.refused(reply.cause ?? reply.error);
  else if (reply.error) notify(reply.error, { error: true });
  else if (command.say || reply.notice) notify([command.say, reply.notice?.text].join(" ").trim(), reply.notice);
  else if (reply.model && command.do !== "look" && !(command.gesture && command.gesture === noticeGesture)) dismiss();
  if (reply.notice) noticeGesture = command.gesture;
  if (!reply.error) command.accepted?.();
}

export async function deliver(command) {
  if (command.history) {
    Object.assign(command, stepFor(command.history));
    if (!command.model) return;
  }
  state.sent++;
  unanswered = command;
  const reply = await ask("command", command, { serial: `${page}.${state.sent}` });
  await unpressed();
  unanswered = null;
  if (state.watch) status("");
  report(reply, command);
  if (reply.parts) accept(reply, command);
}

export function changeView(changes) {
  Object.assign(state.view, changes);
  for (const command of pending()) laterViews.set(command, { ...laterViews.get(command), ...changes });
  emit("view", changes);
  send({ do: "look" });
}

/** The button changes at once, so that two quick presses undo each other. */
export function play(playing) {
  state.playing = playing;
  emit("playing");
  send({ do: playing ? "play" : "pause" });
}
