"""The Experiments tab with no Dash, no browser and no thread. It imports only what a web worker has."""

import json

from cellweb.experiments.sliced_queue import SlicedQueue
from cellweb.ui import experiments
from cellweb.ui.callbacks import Callback, EachInput, Input
from cellweb.ui.services import Services


def _components(tree):
    if isinstance(tree, list):
        for child in tree:
            yield from _components(child)
    elif isinstance(tree, dict):
        yield tree["props"]
        yield from _components(tree["props"].get("children"))


class BarePage:
    """Holds the components' properties, and calls the callbacks whose Inputs change. Scripts are left out."""

    def __init__(self, model):
        services = Services(SlicedQueue)
        self.jobs = services.jobs
        self.callbacks = [each for each in experiments.callbacks(services) if isinstance(each, Callback)]
        self.tree = [
            experiments.layout(),
            *({"props": {"id": name}} for name in ("model", "tab", "overlay", "request")),
        ]
        self.set("tab", data="experiments")
        self.set("model", data=model)

    def __getitem__(self, name):
        [props] = (props for props in _components(self.tree) if props.get("id") == name)
        return props

    def set(self, name, **properties):
        self._apply([(name, properties)])

    def press(self, name):
        self.set(name, n_clicks=self[name].get("n_clicks", 0) + 1)

    def _apply(self, changes):
        for name, properties in changes:
            self[name].update(properties)
        for name, properties in changes:
            pattern = next(iter(name)) if isinstance(name, dict) else None
            changed = [source for key in properties for source in (Input(name, key), EachInput(pattern, key))]
            for callback in self.callbacks:
                if any(source in changed for source in callback.sources):
                    reply = callback.reply([self._value(source) for source in callback.sources], [name])
                    self._apply(json.loads(json.dumps(reply, allow_nan=False)).items())

    def _value(self, source):
        if isinstance(source, EachInput):
            matching = (props for props in _components(self.tree) if isinstance(props.get("id"), dict))
            return [props.get(source.component_property) for props in matching if source.key in props["id"]]
        return self[source.component_id].get(source.component_property)

    def results(self, job):
        """Once the work is done: the line of status, the figures on screen, and every file."""
        while self.jobs.work(0.05):
            pass
        self.set(f"{job}-tick", data=1)
        found = {"status": self[f"{job}-status"]["children"], "figures": {}, "files": {}}
        for props in list(_components(self[f"experiment-{job}"]["children"])):
            name = props.get("id")
            if "figure" in props and not self[f"{name}-card"]["hidden"]:
                found["figures"][name] = props["figure"]["data"]
            elif isinstance(name, dict) and f"{job}-file" in name:
                self.press(name)
                found["files"][name[f"{job}-file"]] = self[f"{job}-download"]["data"]["content"]
        return found


def tour(model):
    """Runs the three experiments, and opens their records on another page."""
    page, other = BarePage(model), BarePage(model)
    page.set("sweep-y", value="density")
    page.set("comparison-kind", value="models")
    page.press("comparison-add")
    page.set("comparison-source", value="paper-growth")
    for _ in range(2):
        page.press("comparison-add")
    page.press({"comparison-remove": 2})
    seen = {}
    for job in ("ensemble", "sweep", "comparison"):
        page.set(f"{job}-runs", value="4")
        page.set(f"{job}-until", value="3")
        page.press(f"{job}-start")
        seen[job] = page.results(job)
        other.set(f"{job}-record", data=seen[job]["files"]["record"])
        seen[f"{job} again"] = other.results(job)
    page.set("sweep-figure", clickData={"points": [{"x": 0.5, "y": 0.3}]})
    seen["opened"] = page["request"]["data"]["say"]
    page.set("ensemble-until", value="1e12")
    page.press("ensemble-start")
    page.jobs.work()
    page.press("ensemble-cancel")
    seen["cancelled"] = page["ensemble-status"]["children"]
    return seen
