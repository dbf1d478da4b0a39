"""What a tab does when something on the page changes, declared so that any host can carry it out.

The words are Dash's, but nothing here needs it: `dash_callbacks.py` hands these declarations to a Dash app.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

Values = dict[str, Any]


@dataclass(frozen=True)
class Input:
    """A property whose change calls the callback."""

    component_id: str
    component_property: str


@dataclass(frozen=True)
class EachInput:
    """An Input of every component whose id is `{key: anything}`. Its value is a list, in the order of the page."""

    key: str
    component_property: str


@dataclass(frozen=True)
class State:
    """A property that the callback only reads."""

    component_id: str
    component_property: str


@dataclass(frozen=True)
class Output:
    """A property to set. A second callback that declares it must `allow_duplicate`."""

    component_id: str
    component_property: str
    allow_duplicate: bool = field(default=False, compare=False)


TRIGGERS = object()  # among the inputs, it stands for the ids of the components that changed

Changes = dict[Output, Any]


@dataclass(frozen=True)
class Callback:
    """`answer` takes `inputs` as keyword arguments, with each Input and State replaced by its value. Dicts may nest.

    It returns the properties that are to change, and the rest stay. It may set any, but the page makes other callbacks
    wait only for its `outputs`. With `at_start` it is also called when its components first appear.
    """

    answer: Callable[..., Changes]
    inputs: Values
    outputs: Sequence[Output]
    at_start: bool

    @property
    def sources(self) -> list[Any]:
        """The Inputs and States, in the order in which `reply` takes their values."""
        return [leaf for leaf in _leaves(self.inputs) if leaf is not TRIGGERS]

    def reply(self, values: Sequence[Any], triggers: Sequence[Any]) -> dict[str, Values]:
        """From plain data to plain data: the properties to set, by the id of their component."""
        remaining = iter(values)
        arguments = _mapped(self.inputs, lambda leaf: list(triggers) if leaf is TRIGGERS else next(remaining))
        properties: dict[str, Values] = {}
        for output, value in self.answer(**arguments).items():
            properties.setdefault(output.component_id, {})[output.component_property] = value
        return properties


@dataclass(frozen=True)
class Script:
    """A callback in JavaScript. It takes the values of `sources`, Inputs first, and returns a list for `outputs`."""

    function: str
    sources: Sequence[Input | State]
    outputs: Sequence[Output] = ()
    at_start: bool = True


Callbacks = list[Callback | Script]


def callback(
    inputs: Values, outputs: Sequence[Output] = (), at_start: bool = True
) -> Callable[[Callable[..., Changes]], Callback]:
    """Makes a Callback of the function that it decorates."""
    return lambda answer: Callback(answer, inputs, outputs, at_start)


def watched(states: Values) -> Values:
    """The same properties as Inputs."""
    return _mapped(states, lambda state: Input(state.component_id, state.component_property))


def setting(properties: Mapping[str, Values]) -> Changes:
    """The changes that set these properties, which are given by the id of their component."""
    return {Output(name, key): value for name, values in properties.items() for key, value in values.items()}


def _leaves(tree: Values) -> Iterator[Any]:
    for branch in tree.values():
        if isinstance(branch, dict):
            yield from _leaves(branch)
        else:
            yield branch


def _mapped(tree: Values, change: Callable[[Any], Any]) -> Values:
    return {key: _mapped(item, change) if isinstance(item, dict) else change(item) for key, item in tree.items()}
