// The browser's part in experiments: asking how one is getting on (ui/progress.py), and opening a record (ui/records.py).
(() => {
  const FIRST_PATIENCE = 8000;
  const MOST_PATIENCE = 60000;
  const SILENCE = 3000;
  const timers = {};

  /** The next question is timed from the last answer, so questions never pile up. */
  function askAgain(name, seen, ticket) {
    timers[name] ??= {};
    const pending = timers[name];
    clearTimeout(pending.question);
    clearTimeout(pending.silence);

    // The time that was left at the last answer means nothing while there are no more.
    const reportSilence = () => dash_clientside.set_props(`${name}-status`, { children: "Waiting for an answer…" });
    const ask = (patience) => {
      dash_clientside.set_props(`${name}-tick`, { data: Date.now() });
      pending.silence = setTimeout(reportSilence, SILENCE);
      pending.question = setTimeout(ask, patience, Math.min(2 * patience, MOST_PATIENCE));
    };
    if (ticket && seen?.ticket !== ticket) pending.question = setTimeout(ask, FIRST_PATIENCE, FIRST_PATIENCE);
    else if (ticket && seen?.wait) pending.question = setTimeout(ask, seen.wait, FIRST_PATIENCE);
  }

  const experiment = (name) => ({ tab: "experiments", job: name, switcher: "experiment", page: name });
  const method = (job, page) => ({ tab: "methods", job, switcher: "topic", page });
  const PLACES = new Map([
    ["ensemble", experiment("ensemble")],
    ["sweep", experiment("sweep")],
    ["comparison", experiment("comparison")],
    ["synthesis", method("synthesis", "paper")],
    ["deaths", method("deaths", "paper")],
    ["equivalence", method("equivalence", "equivalence")],
    ["trialcounts", method("trials", "cost")],
    ["runningtimes", method("times", "cost")],
    ["fit", { tab: "data", job: "fit" }],
  ]);

  /** Unlike file.text(), it heeds a byte-order mark. */
  const textOf = (file) =>
    new Promise((resolve) => {
      const reader = new FileReader();
      reader.onloadend = () => resolve(reader.result ?? "");
      reader.readAsText(file);
    });

  function placeOf(text) {
    try {
      return PLACES.get(JSON.parse(text).experiment);
    } catch {
      return undefined;
    }
  }

  /** Goes to the record's page, and hands it over. The server says what is wrong with a file that has no page. */
  async function openRecord(file) {
    const text = await textOf(file);
    const here = [...PLACES.values()].find(({ tab }) => tab === window.cellweb.state.tab);
    const known = placeOf(text);
    const { tab, job, switcher, page } = known ?? here ?? PLACES.get("ensemble");
    dash_clientside.set_props("request", { data: { tab, serial: `record ${Date.now()}` } });
    if (window.cellwebSite && tab !== "experiments") return; // that tab says that it needs the installed version
    // A tab is built on its first visit, and its first callbacks would undo what the record sets.
    while (!document.getElementById(`${job}-start`) || document.querySelector(`#tab-${tab} [data-dash-is-loading]`)) {
      await new Promise((resolve) => setTimeout(resolve, 30));
    }
    if (known && switcher) dash_clientside.set_props(switcher, { value: page });
    dash_clientside.set_props(`${tab}-unopened`, { children: "" });
    dash_clientside.set_props(`${job}-record`, { data: text });
  }

  const chooser = Object.assign(document.createElement("input"), { type: "file", hidden: true, id: "record-file" });
  document.body.append(chooser);
  document.addEventListener("click", ({ target }) => {
    const most = Number(target.closest?.("[data-record]")?.dataset.record);
    if (!most) return;
    chooser.onchange = () => {
      const [file] = chooser.files;
      chooser.value = "";
      if (!file) return;
      const tooLarge = `“${file.name}” is larger than ${most} MB. Choose a record that cellweb saved.`;
      if (file.size <= most * 2 ** 20) openRecord(file);
      else dash_clientside.set_props(`${window.cellweb.state.tab}-unopened`, { children: tooLarge });
    };
    chooser.click();
  });

  window.cellwebJobs = { askAgain, openRecord };
})();
