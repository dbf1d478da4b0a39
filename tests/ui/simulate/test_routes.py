import base64
import copy
import json
import random
import zlib

import pytest

from cellweb.live.runs import watch_id
from cellweb.model import files
from cellweb.ui.simulate.rendering import SECTIONS
from tests.engine.making import model_of, reaction
from tests.engine.test_mangled import NUMBERS, ODDITIES, SAMPLE, mangled, places
from tests.ui.simulate.test_panels import every_view, nodes_in

OPEN = {"command": {"do": "open"}}
ACTIONS = ["look", "play", "pause", "step", "seek", "reset", "example", "open", "replace", "paint", "try", "add"]
ACTIONS += ["remove", "seed", "template", "chart", *["set"] * 3]


def test_a_watch_link_gives_no_control(client, page):
    teacher = page(do="open", model=SAMPLE)
    watch = watch_id(teacher.owner)
    assert teacher.owner not in client.post("/live/command", json={"watch": watch}).text
    for action in set(ACTIONS) - {"look"}:
        assert client.post("/live/command", json={"watch": watch, "command": {"do": action}}).status_code == 403
        assert client.post("/live/command", json={"owner": watch, "command": {"do": action}}).json == {"gone": True}


def test_a_command_that_is_sent_twice_acts_once(page):
    opened = page(do="open")
    for _ in range(2):
        opened.post("command", {"do": "add", "path": "species"}, serial="a.1")
    assert len(opened.model["species"]) == 1


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Origin": "http://localhost"}, 200),
        ({"Host": "192.0.2.7:8050", "Origin": "http://192.0.2.7:8050"}, 200),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "http://localhost:9999"}, 403),
        ({"Origin": "null"}, 403),
        ({"Origin": "http://localhost:9999", "Sec-Fetch-Site": "same-site"}, 403),
        ({"Host": "other.example", "Origin": "http://other.example", "Sec-Fetch-Site": "same-origin"}, 403),
    ],
)
def test_another_website_cannot_drive_the_server(client, headers, status):
    assert client.post("/live/open", json=OPEN, headers=headers).status_code == status


def test_forms_and_huge_requests_are_refused_and_the_page_cannot_be_framed(client):
    assert client.post("/live/open", data="{}", content_type="text/plain").status_code == 415
    assert client.post("/live/open", data=bytes(50 * 2**20), content_type="application/json").status_code == 413
    assert "frame-ancestors 'self'" in client.get("/").headers["Content-Security-Policy"]
    assert client.get("/healthz").json["status"] == "ok"


def test_what_is_past_a_limit_is_refused_and_the_model_stays(page):
    opened = page(do="open", model=SAMPLE)
    before = opened.model
    bomb = "m1=" + base64.urlsafe_b64encode(zlib.compress(b" " * 20_000_000, 9)).decode()
    nested = base64.b64encode(b"[" * 100_000).decode()
    many = {"format": 1, "reactions": [{"name": str(n), "rate": 1} for n in range(201)]}
    for command, word in (({"link": bomb}, "8 MB"), ({"file": nested}, "nest"), ({"model": many}, "200")):
        assert word in opened.do("open", **command)["error"]
    for rate in ("nan", "inf", "1e300"):
        assert opened.do("set", path="rate/0", value=rate)["cause"]
    assert opened.model == before


def test_a_frame_holds_no_more_sites_than_pixels_and_only_new_rows(page):
    opened = page(do="open", model=model_of(reaction("movement", 1, "move"), size=(2048, 1000), cells=1))
    frame = opened.frame(pixels=400)
    assert len(frame["sites"]) == 342 * 167
    assert len(opened.frame(pixels=400, x0=10, x1=19, y0=990, y1=2000)["sites"]) == 100
    while (frame := opened.frame())["busy"]:
        pass
    assert opened.frame(version=frame["version"])["same"]
    assert (len(frame["rows"]), opened.frame(epoch=frame["epoch"], have=1)["rows"]) == (1, [])


def test_frames_for_other_computers_are_compressed(client, page):
    headers = {"X-Run": page(do="look").owner, "Accept-Encoding": "gzip, deflate"}
    response = client.get("/live/frame", headers=headers, environ_base={"REMOTE_ADDR": "192.0.2.7"})
    assert len(zlib.decompress(response.data)) > 10_000 > 3 * len(response.data)


@pytest.mark.parametrize("seed", range(2))
def test_mangled_requests_get_a_result_or_a_refusal(client, page, seed, set_limits):
    set_limits(max_page_sites=20_000)
    dice, opened = random.Random(seed), page(do="open", model=SAMPLE)
    ids = [node["props"].get("id") for parts in every_view(opened) for node in nodes_in(parts)]
    paths = sorted({i["field"] if isinstance(i, dict) else i[6:] for i in ids if "field" in str(i)})
    odd, answered = [*NUMBERS, *ODDITIES, "cell", "divides", "colony", "a/b", "animation", "positions"], 0
    for _ in range(500):
        steps = dice.choice(paths).split("/")
        command = {"do": dice.choice(ACTIONS), "path": "/".join(steps[: dice.choice([1, 2, 3, 9, 9, 9])])}
        command |= {"value": dice.choice(odd), "time": dice.random(), "confirmed": dice.random() < 0.5}
        command |= {"model": mangled(dice) if dice.random() < 0.3 else SAMPLE, "number": dice.randrange(3)}
        view = {"section": dice.choice(list(SECTIONS)), "editing": dice.randrange(4), "removing": command["path"]}
        view |= {"dialog": dice.choice(["", "", "share", "remove", "room"]), "address": "http://localhost/"}
        view["pressed"] = [dice.randrange(3)]
        message = copy.deepcopy({"owner": opened.owner, "command": command, "view": view, "speed": 5, "have": {}})
        if dice.random() < 0.4:
            part, key = dice.choice([(p, k) for p, k in places(message) if p in (message, command, view)] or [({}, 0)])
            part[key] = dice.choice(odd)
        route = dice.choice(["command"] * 8 + ["open", "download", "mean-field", "job"])
        response = client.post(f"/live/{route}", data=json.dumps(message), content_type="application/json")
        assert response.status_code in (200, 400, 403), (route, message)
        answered += response.status_code == 200
        query = {
            key: str(dice.choice(NUMBERS))
            for key in dice.sample(["x0", "x1", "y1", "z0", "pixels", "have", "profile"], 2)
        }
        assert client.get("/live/frame", query_string=query, headers={"X-Run": opened.owner}).status_code in (200, 400)
    assert answered > 200
    opened.view = {}
    opened.do("open", model=SAMPLE)
    assert opened.frame()["now"][0] > 0


def test_mangled_dash_requests_are_never_a_server_error(client):
    dice = random.Random(1)
    for callback in client.get("/_dash-dependencies").json:
        for _ in range(5):
            body = {
                key: [entry | {"value": dice.choice(ODDITIES)} for entry in callback[key]]
                for key in ("inputs", "state")
            }
            text = json.dumps(body | {"output": callback["output"]})
            response = client.post("/_dash-update-component", data=text, content_type="application/json")
            assert response.status_code < 500


def test_a_seed_from_another_release_is_pointed_out_in_files_and_links(client, page, monkeypatch):
    model = files.load(SAMPLE).model_copy(update={"seed": 5})

    def ways_in(model):
        return {"file": base64.b64encode(files.to_text(model).encode()).decode()}, {"link": files.to_fragment(model)}

    def notices(command):
        at_start = client.post("/live/open", json={"command": {"do": "open", **command}}).json
        later = page(do="look").do("open", **command)
        assert files.load(at_start["model"]).reactions == files.load(later["model"]).reactions == model.reactions
        return [(reply.get("notice") or {}).get("text", "") for reply in (at_start, later)]

    with monkeypatch.context() as other_release:
        other_release.setattr(files, "RANDOM_STREAM", files.RANDOM_STREAM + 1)
        foreign, unseeded = ways_in(model), ways_in(model.model_copy(update={"seed": None}))
    for command in foreign:
        assert all("draws another run" in text for text in notices(command))
    for command in (*ways_in(model), *unseeded, {"model": files.to_document(model)}):
        assert notices(command) == ["", ""]
