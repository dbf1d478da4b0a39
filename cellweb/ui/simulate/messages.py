"""What a page sends."""

from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from cellweb.live.run import NORMAL, SPEEDS
from cellweb.model.values import LARGEST
from cellweb.ui.simulate.page_state import View


class Command(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    do: str = "look"
    path: str = Field(default="", max_length=200)
    value: Any = None
    name: str = ""
    cell: str = ""
    picture: str = ""
    number: Annotated[int, Field(ge=0)] = 0
    time: Annotated[float, Field(ge=0, le=LARGEST)] = 0
    model: dict[str, Any] | None = None
    link: str | None = None
    file: str | None = None  # in base 64
    text: str | None = None  # of a file
    fresh: bool = False
    restart: bool = False
    confirmed: bool = False
    seen: Annotated[int, Field(ge=0)] | None = None  # the edits that the page knew of: see model/edits/trail.py
    pressed: list[int] | None = Field(default=None, max_length=20)  # with a model: as in View
    control: str | None = Field(default=None, max_length=100)


class Message(BaseModel):
    """It holds `owner`, the secret of the page's run, or `watch`, the id of someone else's."""

    owner: str = Field(default="", max_length=100)
    watch: str = Field(default="", max_length=100)
    serial: str = Field(default="", max_length=100)
    command: Command = Command()
    view: View = View()
    have: dict[str, str] = {}
    revision: str = ""
    playing: bool = False
    speed: Annotated[int, Field(ge=0, lt=len(SPEEDS))] = NORMAL


class Malformed(Exception):
    """The page never sends such a request."""


class Forbidden(Exception):
    """Nor does a watcher's page send this one."""


def read_message(data: bytes) -> Message:
    try:
        return Message.model_validate_json(data)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))[:100]
        raise Malformed(f"The request is malformed at “{place}”: {first['msg']}.") from None
