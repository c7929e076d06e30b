"""Headless Chromium, driven over its DevTools pipe, with no network."""

import base64
import json
import os
import select
import shutil
import signal
import subprocess
import sys

import pytest

from tests.bench import wait_for

FLAGS = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage", "--remote-debugging-pipe"]
FLAGS += ["--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-extensions"]
# These spare the start of pages that no test looks at.
FLAGS += ["--no-startup-window", "--disable-component-extensions-with-background-pages"]
FLAGS += ["--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,InitialWebUI,SpareRendererForSitePerProcess"]
FLAGS += ["--host-resolver-rules=MAP * ~NOTFOUND"]
# Chromium reads its orders from descriptor 3 and answers on 4.
LAUNCH = "import os, sys; os.dup2(0, 3); os.dup2(1, 4); os.dup2(2, 1); os.execv(sys.argv[1], sys.argv[1:])"


def find_chromium():
    found = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not found:
        (pytest.fail if os.environ.get("EPIROAM_REQUIRE_CHROMIUM") else pytest.skip)("Chromium is not installed")
    return found


class Browser:
    """`requests` are the addresses that the present page asked for, and `complaints` its errors and dialogs."""

    def __init__(self, profile):
        command = [sys.executable, "-c", LAUNCH, find_chromium(), *FLAGS, f"--user-data-dir={profile}", "about:blank"]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        self._process = subprocess.Popen(command, bufsize=0, start_new_session=True, **pipes)
        self._unread, self._sent, self._session = b"", 0, {}
        self.requests, self.complaints = [], []
        target = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in ("Page", "Runtime", "Network", "Log"):
            self.call(f"{domain}.enable")
        self.resize(1280, 800)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        with self._process:
            os.killpg(self._process.pid, signal.SIGKILL)

    def call(self, method, **params):
        self._sent += 1
        order = {"id": self._sent, "method": method, "params": params} | self._session
        self._process.stdin.write(json.dumps(order).encode() + b"\0")
        while (message := self._receive()).get("id") != self._sent:
            event, details = message.get("method"), message.get("params", {})
            if event == "Network.requestWillBeSent":
                self.requests.append(details["request"]["url"])
            elif event in ("Runtime.exceptionThrown", "Page.javascriptDialogOpening") or (
                event == "Log.entryAdded" and details["entry"]["level"] == "error"
            ):
                self.complaints.append(details)
        assert "error" not in message, message
        return message["result"]

    def _receive(self):
        while b"\0" not in self._unread:
            assert select.select([self._process.stdout], [], [], 180)[0], "Chromium does not answer"
            more = self._process.stdout.read(2**20)
            assert more, "Chromium has ended"
            self._unread += more
        message, _, self._unread = self._unread.partition(b"\0")
        return json.loads(message)

    def ask(self, expression):
        answer = self.call("Runtime.evaluate", expression=expression, returnByValue=True, awaitPromise=True)
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def settle(self):
        wait_for(lambda: self.ask("document.readyState == 'complete' && document.body.ariaBusy != 'true'"))

    def open(self, path, fragment=""):
        self.call("Page.navigate", url="about:blank")
        self.requests, self.complaints = [], []
        self.call("Page.navigate", url=f"{path.as_uri()}#{fragment}")
        wait_for(lambda: self.ask("location.protocol") == "file:")
        self.settle()

    def resize(self, width, height):
        self.call("Emulation.setDeviceMetricsOverride", width=width, height=height, deviceScaleFactor=1, mobile=False)

    def text(self, selector):
        return self.ask(f"document.querySelector({json.dumps(selector)}).innerText")

    def box(self, selector):
        return self.ask(f"document.querySelector({json.dumps(selector)}).getBoundingClientRect().toJSON()")

    def set(self, name, value):
        """Choose from a menu, tick a box or move a slider."""
        kind = "checked" if isinstance(value, bool) else "value"
        self.ask(
            f"{{const control = document.getElementById({json.dumps(name)}); control.{kind} = {json.dumps(value)};"
            "for (const event of ['input', 'change']) control.dispatchEvent(new Event(event));}"
        )
        self.settle()

    def mouse(self, action, x, y):
        button = {"button": "left", "clickCount": 1} if action != "mouseMoved" else {}
        self.call("Input.dispatchMouseEvent", type=action, x=x, y=y, **button)

    def screenshot(self, path):
        path.write_bytes(base64.b64decode(self.call("Page.captureScreenshot")["data"]))
