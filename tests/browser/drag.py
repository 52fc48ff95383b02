"""Opens pages of `Plot::save` in headless Chromium, and turns, zooms and moves them as a user does.

    cargo test --test suite plot::files
    python3 tests/browser/drag.py target/tmp/field.html target/tmp/groups.html

It needs `chromium` and `chromedriver` on PATH, and nothing beyond Python's own library.
"""

import argparse
import base64
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-3d-apis",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--window-size=1000,800",
]
SHIFT = "\ue008"
PATIENCE = 60

# The model is opaque and the ground is white. The corner with the axes is left out.
MEASURE = """
const canvas = document.querySelector("canvas"), {width, height} = canvas;
const pixels = canvas.getContext("2d").getImageData(0, 0, width, height).data;
const density = width / canvas.clientWidth;
let area = 0, across = 0, digest = 0;
for (let k = 0; k < width * height; k++) {
  const x = k % width / density, y = (height - k / width) / density;
  const sum = pixels[4 * k] + pixels[4 * k + 1] + pixels[4 * k + 2];
  if (sum === 765 || (x < 100 && y < 100)) continue;
  area++;
  across += x;
  digest = (31 * digest + sum + k) | 0;
}
return [area / (width * height), across / area, digest];
"""


class Picture(NamedTuple):
    """The share of the canvas that the model covers, its middle in pixels, and a checksum."""

    area: float
    middle: float
    digest: int


class Browser:
    """A session of the WebDriver protocol."""

    def __init__(self, address: str) -> None:
        self.address = address
        # The driver is on this machine, so no proxy is of use.
        self.opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def call(self, method: str, path: str, body: object = None) -> Any:
        data = None if body is None else json.dumps(body).encode()
        headers = {"Content-Type": "application/json"}
        request = urllib.request.Request(self.address + path, data, headers, method=method)
        with self.opener.open(request, timeout=3 * PATIENCE) as response:
            return json.load(response)["value"]

    def run(self, script: str) -> Any:
        return self.call("POST", "/execute/sync", {"script": script, "args": []})

    def act(self, *sources: dict[str, Any]) -> None:
        self.call("POST", "/actions", {"actions": sources})
        self.call("DELETE", "/actions")

    def picture(self) -> Picture:
        """Waits until the viewer has drawn its final frame."""
        deadline = time.monotonic() + PATIENCE
        time.sleep(0.3)
        while self.run("return document.querySelector('canvas').ariaBusy") != "false":
            require(time.monotonic() < deadline, "the viewer finishes a frame")
            time.sleep(0.1)
        return Picture(*self.run(MEASURE))


def require(holds: bool, claim: str) -> None:
    if not holds:
        sys.exit(f"FAILED: {claim}")


def program(name: str) -> str:
    return shutil.which(name) or sys.exit(f"{name} is not on PATH")


@contextmanager
def chromium() -> Iterator[Browser]:
    command = [program("chromedriver"), "--port=0"]
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile,
        subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as driver,
    ):
        try:
            ports = (re.search(r"successfully on port (\d+)", line) for line in driver.stdout or [])
            port = next(filter(None, ports), None) or sys.exit("chromedriver did not start")
            flags = [*FLAGS, f"--user-data-dir={profile}"]
            # Chromium does not start as root with its sandbox.
            if hasattr(os, "geteuid") and os.geteuid() == 0:
                flags.append("--no-sandbox")
            wishes = {
                "goog:chromeOptions": {"binary": program("chromium"), "args": flags},
                "goog:loggingPrefs": {"browser": "ALL"},
            }
            browser = Browser(f"http://127.0.0.1:{port[1]}/session")
            session = browser.call("POST", "", {"capabilities": {"alwaysMatch": wishes}})
            browser.address += "/" + session["sessionId"]
            try:
                yield browser
            finally:
                browser.call("DELETE", "")
        finally:
            driver.terminate()


def pointer(path: list[tuple[int, int]], kind: str = "mouse", name: str = "") -> dict[str, Any]:
    """Presses at the first point, follows the others, and lets go."""
    first, *rest = [{"type": "pointerMove", "x": x, "y": y} for x, y in path]
    down, up = ({"type": step, "button": 0} for step in ["pointerDown", "pointerUp"])
    return {
        "type": "pointer",
        "id": kind + name,
        "parameters": {"pointerType": kind},
        "actions": [first, down, *rest, up],
    }


def check(browser: Browser, page: Path, shots: Path | None) -> None:
    def look(step: str) -> Picture:
        picture = browser.picture()
        if shots:
            image = base64.b64decode(browser.call("GET", "/screenshot"))
            (shots / f"{page.stem}-{step}.png").write_bytes(image)
        return picture

    def reset() -> None:
        click = pointer([(400, 300)])
        click["actions"] += click["actions"][1:]
        browser.act(click)
        require(browser.picture() == home, "a double click restores the first view")

    browser.call("POST", "/url", {"url": page.resolve().as_uri()})
    home = look("home")
    require(0.002 < home.area < 0.9, "the model is drawn")
    fetched = browser.run("return performance.getEntriesByType('resource').map(e => e.name)")
    require(not fetched, f"nothing is fetched, but {fetched} is")
    marked = browser.run("return document.querySelectorAll('h1 *, text *, b, i').length")
    require(marked == 0, "titles and names stay text")

    browser.act(pointer([(400, 300), (450, 270), (520, 240)]))
    turned = look("turned")
    require(turned.digest != home.digest and turned.area > 0.002, "dragging turns the model")
    reset()

    wheel = {"type": "scroll", "x": 430, "y": 330, "deltaX": 0, "deltaY": 300}
    browser.act({"type": "wheel", "id": "wheel", "actions": [wheel]})
    far = look("far")
    require(far.area < 0.7 * home.area, "the wheel zooms out")
    browser.act({"type": "wheel", "id": "wheel", "actions": [wheel | {"deltaY": -500}]})
    require(look("near").area > 1.5 * far.area, "the wheel zooms in")
    reset()

    shift = {"type": "key", "id": "keys", "actions": [{"type": "keyDown", "value": SHIFT}]}
    browser.act(shift, pointer([(400, 300), (420, 300), (440, 300)]))
    require(abs(look("moved").middle - home.middle - 40) < 3, "shift and dragging moves the model")
    reset()

    left, right = [(300, 300), (330, 300), (360, 300)], [(500, 300), (470, 300), (440, 300)]
    browser.act(pointer(left, "touch", "left"), pointer(right, "touch", "right"))
    require(browser.picture().area < 0.7 * home.area, "pinching zooms")

    log = browser.call("POST", "/se/log", {"type": "browser"})
    errors = [entry["message"] for entry in log if entry["level"] == "SEVERE"]
    require(not errors, f"the console has no error, but has {errors}")
    print(f"{page}: drawn, turned, zoomed, moved and pinched")


def main() -> None:
    parser = argparse.ArgumentParser(description="Checks the viewer of HTML pictures.")
    parser.add_argument("pages", nargs="+", type=Path)
    parser.add_argument("--screenshots", type=Path, help="a folder for a picture of each step")
    arguments = parser.parse_args()
    if arguments.screenshots:
        arguments.screenshots.mkdir(parents=True, exist_ok=True)
    with chromium() as browser:
        for page in arguments.pages:
            check(browser, page, arguments.screenshots)


if __name__ == "__main__":
    main()
