"""Many tabs on one server, on loopback: python -m benchmarks.classroom [load] [memory]

Each tab makes the page's own requests: it plays the opening example (100×100), asks for the next frame as the page
would, and moves a slider about every three seconds. The tabs share the cores with the server.
"""

import asyncio
import json
import random
import struct
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from urllib.parse import urlencode

import numpy as np
import psutil
from playwright.sync_api import sync_playwright

from benchmarks.engine import row
from benchmarks.page import opened
from benchmarks.workloads import living
from tests.serving import Server, launch

SECONDS = 15


class Line:
    """One kept-alive connection. An HTTP library would take more of the cores than the server does."""

    def __init__(self, port):
        self.port, self.streams = port, None

    async def ask(self, path, message=None, owner=""):
        self.streams = reader, writer = self.streams or await asyncio.open_connection("127.0.0.1", self.port)
        body = b"" if message is None else json.dumps(message).encode()
        head = f"{'POST' if body else 'GET'} {path} HTTP/1.1\r\nHost: 127.0.0.1:{self.port}\r\nX-Run: {owner}\r\n"
        writer.write(f"{head}Content-Type: application/json\r\nContent-Length: {len(body)}\r\n\r\n".encode() + body)
        answer = (await reader.readuntil(b"\r\n\r\n")).lower()
        content = await reader.readexactly(int(answer.partition(b"content-length:")[2].split()[0]))
        if answer.split()[1] != b"200":
            raise RuntimeError(f"{path}: {content[:200]}")
        return content

    def close(self):
        if self.streams:
            self.streams[1].close()


class Tab:
    def __init__(self, port):
        self.controls, self.stream = Line(port), Line(port)
        self.message, self.frames, self.waits = {"have": {}, "playing": True}, 0, []

    async def send(self, route, **command):
        reply = json.loads(await self.controls.ask(f"/live/{route}", self.message | {"command": command}))
        if "parts" not in reply or "error" in reply:
            raise RuntimeError(f"{route}: {reply}")
        self.message |= {key: reply[key] for key in ("owner", "revision") if key in reply}
        self.message["have"] |= {name: part["digest"] for name, part in reply["parts"].items()}
        return self

    async def watch(self, until):
        query, pause = {"pixels": 400}, 0.0
        while (began := time.monotonic()) < until:
            data = await self.stream.ask(f"/live/frame?{urlencode(query)}", owner=self.message["owner"])
            frame = json.loads(data[4 : 4 + struct.unpack_from("<I", data)[0]])
            if not frame.get("same"):
                query |= {"epoch": frame["epoch"], "have": frame["from"] + len(frame["rows"])}
                query["version"], pause, self.frames = frame["version"], frame["pause"] / 1000, self.frames + 1
            await asyncio.sleep(pause if frame.get("same") else pause - (time.monotonic() - began))

    async def fiddle(self, until, dice):
        while time.monotonic() + (pause := dice.uniform(0, 6)) < until:
            await asyncio.sleep(pause)
            began = time.monotonic()
            await self.send("command", do="set", path="rate/1/notch", value=dice.randrange(30, 45))
            self.waits.append(time.monotonic() - began)

    def close(self):
        self.controls.close()
        self.stream.close()


async def million_sites(server, until):
    tab = Tab(server.port)
    tab.message["speed"] = 10
    await (await tab.send("open", do="open", model=living(1000))).watch(until)
    tab.close()


async def lesson(server, title, count, beside=None):
    tabs = [await Tab(server.port).send("open", do="look") for _ in range(count)]
    await asyncio.gather(*(tab.watch(time.monotonic() + 2) for tab in tabs))
    until, dice = time.monotonic() + SECONDS, random.Random(1)
    for tab in tabs:
        tab.frames = 0
    work = [part for tab in tabs for part in (tab.watch(until), tab.fiddle(until, dice))]
    errors = [
        e
        for e in await asyncio.gather(*work, *([beside(server, until)] if beside else []), return_exceptions=True)
        if e
    ]
    rates, waits = np.array([tab.frames for tab in tabs]) / SECONDS, [wait for tab in tabs for wait in tab.waits]
    row(title, np.median(rates), rates.min(), 1000 * np.percentile(waits, 95), str(len(errors)))
    for error in errors[:3]:
        print(repr(error))
    for tab in tabs:
        tab.close()


@contextmanager
def big_sweep(server):
    """A real page runs 18,000 runs of the opening example, and watches them come in."""
    with sync_playwright() as playwright:
        page = opened(launch(playwright), server)
        page.get_by_role("button", name="Experiments").click()
        page.get_by_text("Sweep", exact=True).first.click()
        page.locator("#sweep-runs").fill("2000")
        page.get_by_text("18,000 runs").wait_for()
        page.get_by_role("button", name="Run the sweep").click()
        page.locator("#sweep-status", has_text="left").wait_for()
        yield
        page.locator("#sweep-status", has_text="left").wait_for()  # it ran throughout


def load():
    row("Load", "Frames a second: median", "Slowest tab", "95% of controls (ms)", "Errors")
    for setting, *case in (
        (nullcontext, "30 tabs", 30),
        (nullcontext, "100 tabs", 100),
        (nullcontext, "30 tabs, and a million sites flat out", 30, million_sites),
        (big_sweep, "30 tabs, and a big sweep", 30),
    ):
        with Server() as server, setting(server.ready()), ThreadPoolExecutor() as thread:  # Playwright has its own loop
            thread.submit(asyncio.run, lesson(server, *case)).result()


async def memory():
    with Server(max_idle_seconds=3) as server:
        process = psutil.Process(server.ready().process.pid)

        async def come_and_go(count):
            peak = 0
            for _ in range(count // 25):
                tabs = [await Tab(server.port).send("open", do="look") for _ in range(25)]
                await asyncio.gather(*(tab.watch(time.monotonic() + 0.5) for tab in tabs))
                peak = max(peak, process.memory_info().rss)
                for tab in tabs:
                    tab.close()
            while server.health()["runs"]:
                await asyncio.sleep(0.5)
            await asyncio.sleep(1.5)
            return peak / 2**20, process.memory_info().rss / 2**20

        before, (peak, after) = (await come_and_go(25))[1], await come_and_go(500)
        print(f"Memory: {before:.0f} MB before 500 tabs, {peak:.0f} MB at the most, {after:.0f} MB after")
    with Server() as server:
        await lesson(server.ready(), "30 tabs, which are then closed", 30)
        await asyncio.sleep(3)
        print(f"Processor use 3 s later: {psutil.Process(server.process.pid).cpu_percent(3):.1f}% of a core")


def main():
    for name in sys.argv[1:] or ["load", "memory"]:
        {"load": load, "memory": lambda: asyncio.run(memory())}[name]()
        print()


if __name__ == "__main__":
    main()
