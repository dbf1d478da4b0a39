"""What each control does to a run. A command either succeeds whole or raises, leaving the run as it was."""

import operator
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from cellweb.figures import theme
from cellweb.live.registry import Registry
from cellweb.live.run import NORMAL, SPEEDS, LiveRun, with_seed
from cellweb.live.timeline import natural_pace
from cellweb.model import files, lessons, live_changes, words
from cellweb.model.edits import additions, dishes, fields, molecules, seedings, spreading, templates, timing
from cellweb.model.errors import ModelError
from cellweb.model.forks import divergence
from cellweb.model.references import Document
from cellweb.model.schema import Model
from cellweb.model.values import LARGEST
from cellweb.ui.simulate import charts, field_commands
from cellweb.ui.simulate.large_work import Claim, is_large
from cellweb.ui.simulate.messages import Command
from cellweb.ui.simulate.opening import model_in
from cellweb.ui.simulate.page_state import View, rate_at

_NEVER_LARGE = ("look", "play", "pause", "step", "label", "example", "open")  # the last two answer for their own model


@dataclass
class Controls:
    """Acts on one run, inside its turn. `reply` collects what the page should say or show."""

    registry: Registry
    run: LiveRun
    view: View
    claim: Claim
    reply: dict[str, Any] = field(default_factory=dict)

    def obey(self, command: Command) -> None:
        run = self.run
        actions: dict[str, Callable[[], Any]] = {
            "look": lambda: None,
            "play": lambda: run.play(True),
            "pause": lambda: run.play(False),
            "step": run.step,
            "seek": lambda: run.seek(min(command.time, run.timeline.furthest)),
            "reset": lambda: self._reset(command.fresh),
            "example": lambda: self._open(command),
            "open": lambda: self._open(command),
            "replace": lambda: self._take(model_in(command, self.registry)[0], command.restart),
            "set": lambda: self._set(command.path, command.value),
            "paint": lambda: self._by_hand(place=[command.value]),
            "try": lambda: self._try(command.number),
            "add": lambda: self._add(command.path),
            "remove": lambda: self._remove(command.path, command.confirmed),
            "seed": lambda: self._edit(lambda document: seedings.seed_like(document, command.picture)),
            "template": lambda: self._template(command.name, command.cell),
            "chart": lambda: self._chart(command.name, bool(command.value)),
            "label": lambda: run.trace(run.timeline.tracing.labelled(run.time)),
            "follow": lambda: self._follow(command.value, command.time),
        }
        self.claim.make(command.do not in _NEVER_LARGE and is_large(run.model))
        actions[command.do]()

    def _say(self, text: str, *offers: tuple[str, dict[str, Any]]) -> None:
        self.reply["notice"] = {"text": text, "offers": [{"label": label, "command": c} for label, c in offers]}

    def _show(self, **view: Any) -> None:
        self.reply.setdefault("view", {}).update(view)

    def _take(self, model: Model, restart: bool = False) -> None:
        self.claim.make(is_large(model))
        self.registry.admit(model, self.run, bool(self.run.timeline.lineage) and not restart)
        if restart:
            self.run.start(model)
        else:
            self.run.change(model)

    def _open(self, command: Command) -> None:
        model, note = model_in(command, self.registry)
        self._take(model, restart=True)
        self.run.slider_scales.clear()
        self.run.play(bool(command.value), NORMAL)
        self._show(dialog="", editing=None, pressed=[], unfolded=[], section="cells", tool="look")
        self._show(field=0, layers="both")
        if note:
            self._say(note)

    def _reset(self, fresh: bool) -> None:
        before = with_seed(self.run.model, fresh)
        self._take(live_changes.with_rates_kept(before, self.run.time), restart=True)
        tries = dict(enumerate(before.lesson.tries))
        self._show(pressed=[n for n in self.view.pressed if n in tries and lessons.outlasts_reset(tries[n])])
        if live_changes.made_midway(before):
            keep, drop = (
                {"do": "replace", "restart": True, "model": files.to_document(model)}
                for model in (before, live_changes.without_live_changes(before))
            )
            self._say(
                "Started again with the sliders where you left them. Keep your changes to repeat each at its time, "
                "or drop them for the original rates.",
                ("Keep my changes", keep),
                ("Drop my changes", drop),
            )

    def _by_hand(self, **parts: Any) -> None:
        self.run.change(live_changes.with_change_by_hand(self.run.model, self.run.time, **parts))

    def _set(self, path: str, value: Any) -> None:
        run = self.run
        match path.split("/"):
            case steps if parts := field_commands.live_change(run, steps, value):
                self._by_hand(**parts)
            case ["species", number, "spreads"]:
                self._set_spreading(run.model.species_names[int(number)], bool(value))
            case ["species", number, "fewer"]:
                self._use_fewer(run.model.species_names[int(number)], max(2, int(value)))
            case ["speed"]:
                run.play(run.playing, min(len(SPEEDS) - 1, max(0, int(value))))
            case ["dose", number]:
                self._by_hand(amounts={run.model.species_names[int(number)]: value})
            case ["on", number]:
                self._by_hand(enabled={run.model.reaction_names[int(number)]: value})
            case ["rate" | "notch" as kind, number]:
                name = run.model.reaction_names[int(number)]
                self._by_hand(rates={name: rate_at(value, name, run.slider_scales) if kind == "notch" else value})
            case ["reach", number]:
                self._by_hand(reaches={run.model.reaction_names[int(number)]: value})
            case ["strength", column, row]:
                names = [*run.model.type_names, "wall"]
                self._by_hand(adhesion=[{"between": [names[int(column)], names[int(row)]], "strength": value}])
            case ["schedule", number, "when", "percent"]:
                limit = timing.cells_at(value, run.timeline.seeded[1] or run.model.lattice.sites)
                self._set_field(f"schedule/{number}/when/limit", limit)
            case ["species", number, "initial"]:
                model = self._edited(lambda document: fields.set_field(document, path, value))
                species = model.species[int(number)]
                self._take_edit(live_changes.starting_with(model, {"amounts": {species.name: species.initial}}))
            case ["display", "colour_by"]:
                if value != "relatives":
                    self._set_field(path, value)
                    self._follow(None)
            case ["view", "brush"]:  # the page sets any type but a new one itself
                self._add("cell_types")
                self._show(brush=run.model.type_names[-1])
            case _:
                self._set_field(path, value)

    def _set_spreading(self, name: str, spreads: bool) -> None:
        before, said = self.run.model, []
        sites, pace = self.run.timeline.seeded[1] or before.lattice.sites, natural_pace(before)

        def switch(document: Document) -> None:
            said.append(spreading.set_spreading(document, name, spreads, sites, pace))

        self._edit(switch)
        self._say_at_length(*said, words.dish_changes(before, self.run.model))
        self._show_new_field(before)

    def _use_fewer(self, name: str, times: int) -> None:
        if not molecules.can_recount(files.to_document(self.run.model), name, 1 / times):
            raise ModelError(f"The amounts of “{name}” cannot be divided by {times}. Use larger voxels instead")
        self._edit(lambda document: molecules.recount(document, name, 1 / times))
        self._say_at_length(
            f"Each molecule of “{name}” now stands for {times} of the old ones. Its amounts, sources and effects were "
            f"converted to match, rounded where they must be whole. Its noise is {times**0.5:.2g} times as large."
        )

    def _say_at_length(self, *sentences: str) -> None:
        """It stays until it is closed, and can be taken back."""
        if text := " ".join(filter(None, sentences)):
            self._say(
                f"{text} The run started again." if "notice" in self.reply else text,
                ("Take it back", {"local": "undo"}),
            )

    def _show_new_field(self, before: Model) -> None:
        names = self.run.model.spatial_names
        if len(names) > len(before.spatial_names):
            self._show(field=next(n for n, name in enumerate(names) if name not in before.spatial_names), layers="both")

    def _set_field(self, path: str, value: Any) -> None:
        before = self.run.model
        self._edit(lambda document: fields.set_field(document, path, additions.with_new_names(document, path, value)))
        self._say_what_was_added(before, path=path)
        if path.startswith("reactions/") and path.endswith(("/cell", "/subject")):
            self._reveal(int(path.split("/")[1]))

    def _edited(self, change: Callable[[Document], Any]) -> Model:
        document = files.to_document(self.run.model)
        change(document)
        dishes.check_pushing(document)
        return files.from_document(document)

    def _edit(self, change: Callable[[Document], Any]) -> None:
        self._take_edit(self._edited(change))

    def _take_edit(self, model: Model) -> None:
        time = self.run.time
        if divergence(self.run.model, model) is None:
            self._take(live_changes.with_rates_kept(model, time), restart=True)
            if time:
                self._say("That changes the model itself, so the run started again.")
        else:
            self._take(model)
            if self.run.time < time:
                self._say(f"That changes the past, so the run went back to t = {self.run.time:.4g}.")

    def _say_what_was_added(self, before: Model, asked_for: int = 0, path: str = "") -> None:
        after = self.run.model
        if added := f"{words.additions(before, after, asked_for)} {words.dish_changes(before, after, path)}".strip():
            self._say(f"{added} The run started again." if "notice" in self.reply else added)

    def _reveal(self, number: int) -> None:
        """A reaction stands with its cell type, or in the medium."""
        self._show(section="cells" if self.run.model.reactions[number].cell else "dish")
        self.reply["reveal"] = f"reaction:{number}"

    def _add(self, path: str) -> None:
        self._edit(lambda document: additions.add_entry(document, path, self._soon()))
        model = self.run.model
        if path == "schedule":
            self._show(first_entry=None)
            self.reply["reveal"] = f"change:{len(model.schedule) - 1}"
        elif path == "cell_types":
            self.reply["reveal"] = f"type:{len(model.cell_types) - 1}"

    def _remove(self, path: str, confirmed: bool) -> None:
        if not confirmed and fields.remove_entry(files.to_document(self.run.model), path):
            self._show(dialog="remove", removing=path)
            return
        before = self.run.model
        self._edit(lambda document: fields.remove_entry(document, path))
        self._show(dialog="")
        if len(self.run.model.reactions) < len(before.reactions):
            self._show(editing=None)
        if len(self.run.model.lesson.tries) < len(before.lesson.tries):
            self._show(pressed=[])

    def _template(self, name: str, cell: str) -> None:
        before = self.run.model
        self._edit(lambda document: templates.add_template(document, name, cell))
        first = len(before.reactions)
        self._say_what_was_added(before, asked_for=1)
        self._show_new_field(before)
        self._show(dialog="", editing=first if name == "blank" else None)
        if templates.TEMPLATES[name].group == templates.PROTOCOL:
            self.reply["reveal"] = f"change:{len(self.run.model.schedule) - 1}"
        elif first < len(self.run.model.reactions):
            added = range(first, len(self.run.model.reactions))
            self._reveal(next((n for n in added if self.run.model.reactions[n].cell), first))

    def _chart(self, name: str, wanted: bool) -> None:
        self._edit(lambda document: charts.choose(document, self.run.model, self.view.presenter, name, wanted))

    def _follow(self, site: Any, moment: float = 0.0) -> None:
        """Without a site, it stops following."""
        run = self.run
        if site is None:
            run.trace(run.timeline.tracing.following())
        elif not run.fault:
            site = [operator.index(position) for position, _ in zip(site, run.model.lattice.size, strict=True)]
            self.registry.admit(run.model, run, with_tree=True)
            run.follow(site, moment)

    def _try(self, number: int) -> None:
        model, time = self.run.model, self.run.time
        tries = model.lesson.tries
        button = tries[number]
        pressed = lessons.in_force(model, self.run.sliders(), self.view.pressed)
        standing = [n for n in pressed if n != number]
        undone = {n: how for n in standing if (how := lessons.undoing(button, tries[n]))}
        self._take(lessons.tried(model, button, time), restart=lessons.restarts(button))
        if button.colour_by:
            self._follow(None)
        self.run.play(True)
        self._show(pressed=[*(n for n in standing if n not in undone), number])
        if lessons.restarts(button):
            earlier = words.listed(tries[n].label for n in pressed)
            self.reply["control"] = theme.plain(f"control: {earlier}" if earlier else "control")
        if undone:
            self._say(" ".join(f"“{button.label}” undoes “{tries[n].label}”: {how}." for n, how in undone.items()))

    def _soon(self) -> float:
        """A round time, far enough ahead to fill in a new scheduled change before the run gets there."""
        return min(LARGEST, float(f"{1.5 * (self.run.time + 15 * natural_pace(self.run.model)):.1g}"))
