"""Has a Dash app carry out the callbacks of `callbacks.py`."""

from typing import Any

import dash
from dash.exceptions import PreventUpdate

from cellweb.ui.callbacks import Callback, Callbacks, EachInput, Input, Output, Script, State


def connect(app: dash.Dash, callbacks: Callbacks) -> None:
    for callback in callbacks:
        if isinstance(callback, Script):
            _connect_script(app, callback)
        else:
            _connect_function(app, callback)


def _in_dash(dependency: Any) -> Any:
    """The Data tab, which only a server has, declares some in Dash's own classes."""
    match dependency:
        case Input(name, key):
            return dash.Input(name, key)
        case EachInput(pattern, key):
            return dash.Input({pattern: dash.ALL}, key)
        case State(name, key):
            return dash.State(name, key)
        case Output(name, key, allow_duplicate):
            return dash.Output(name, key, allow_duplicate=allow_duplicate)
    return dependency


def _connect_script(app: dash.Dash, script: Script) -> None:
    arguments = [_in_dash(source) for source in script.sources]
    if script.outputs:
        arguments.insert(0, [_in_dash(output) for output in script.outputs])
    app.clientside_callback(script.function, *arguments, prevent_initial_call=not script.at_start)


def _connect_function(app: dash.Dash, callback: Callback) -> None:
    def answer(values: list[Any]) -> list[Any] | None:
        changes = callback.reply(values, list(dash.ctx.triggered_prop_ids.values()))
        if not changes:
            raise PreventUpdate
        declared = [
            changes.get(output.component_id, {}).pop(output.component_property, dash.no_update)
            for output in callback.outputs
        ]
        for name, properties in changes.items():
            if properties:
                dash.set_props(name, properties)
        return declared or None

    signature: dict[str, Any] = {"inputs": {"values": [_in_dash(source) for source in callback.sources]}}
    if callback.outputs:
        signature["output"] = [_in_dash(output) for output in callback.outputs]
    app.callback(**signature, prevent_initial_call=not callback.at_start)(answer)
