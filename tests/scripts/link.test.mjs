import assert from "node:assert/strict";
import { test } from "node:test";
import { Link } from "../../assets/site/link.mjs";

function linked() {
  const workers = [];
  const failures = [];
  const newWorker = () => {
    const worker = { heard: [], postMessage: (message) => worker.heard.push(message), terminate() {} };
    worker.say = (data) => worker.onmessage({ data });
    workers.push(worker);
    return worker;
  };
  return { link: new Link(newWorker, (failure) => failures.push(failure)), workers, failures };
}

const command = (what, serial) => ({ route: "command", body: JSON.stringify({ command: { do: what }, serial }) });

test("requests wait for the worker, and go to its successor in their order", async () => {
  const { link, workers } = linked();
  const answers = ["play", "step"].map((what) => link.ask(command(what)));
  assert.deepEqual(workers[0].heard, []);
  workers[0].say({ isReady: true });
  workers[0].say({ died: "no memory" });
  workers[1].say({ isReady: true });
  assert.deepEqual(workers[1].heard, workers[0].heard);
  for (const { id } of workers[1].heard) workers[1].say({ id, status: 200 + id });
  assert.deepEqual((await Promise.all(answers)).map(({ status }) => status), [201, 202]);
});

test("a command that has stopped two workers is refused, and others still go through", async () => {
  const { link, workers } = linked();
  const answer = link.ask(command("seed", 1));
  for (const worker of [0, 1]) {
    workers[worker].say({ isReady: true });
    workers[worker].say({ died: "no memory" });
  }
  workers[2].say({ isReady: true });
  assert.match((await answer).bytes, /stopped the simulator twice/);
  link.ask(command("play", 2));
  assert.equal(workers[2].heard.length, 1);
  assert.equal(link.recentDeaths(), 2);
});

test("a worker is given up when it is silent for a minute while it is asked, and not while it is idle", () => {
  const { link, workers } = linked();
  const wait = (seconds) => Array.from({ length: seconds }, () => link.tick());
  workers[0].say({ isReady: true });
  wait(500);
  link.ask({ route: "frame", body: "pixels=500" });
  wait(60);
  assert.equal(workers.length, 1);
  wait(1);
  assert.equal(workers.length, 2);
});

test("a worker that cannot start is reported, and not started again", () => {
  const { workers, failures } = linked();
  workers[0].say({ died: "CompileError", isUnsupported: true });
  assert.deepEqual([workers.length, failures], [1, [{ died: "CompileError", isUnsupported: true }]]);
});
