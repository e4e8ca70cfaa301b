"""Headless Chromium with a real keyboard, driven through a pipe by its DevTools protocol."""

import base64
import json
import os
import select
import shutil
import subprocess
import time
from contextlib import contextmanager

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --hide-scrollbars --remote-debugging-pipe"
)
KEYS = {"Tab": 9, "Enter": 13}
PATIENCE = 120  # seconds


def browser_path():
    return next(filter(None, map(shutil.which, BROWSERS)), None) if os.name == "posix" else None


class Browser:
    def __init__(self, process, downloads):
        self.process, self.downloads, self.errors = process, downloads, []
        self._unread, self._sent, self._events, self._session = b"", 0, [], {}
        self.send("Browser.setDownloadBehavior", behavior="allow", downloadPath=str(downloads))
        tab = self.send("Target.createTarget", url="about:blank")
        self._session = self.send("Target.attachToTarget", flatten=True, **tab)
        self.send("Page.enable")
        self.send("Runtime.enable")
        self.send("Emulation.setFocusEmulationEnabled", enabled=True)

    def _receive(self):
        while b"\0" not in self._unread:
            assert select.select([self.process.stdout], [], [], PATIENCE)[0], "no answer"
            more = os.read(self.process.stdout.fileno(), 1 << 20)
            assert more, "the browser ended"
            self._unread += more
        text, self._unread = self._unread.split(b"\0", 1)
        message = json.loads(text)
        if message.get("method") == "Runtime.exceptionThrown":
            self.errors.append(message["params"])
        self._events.append(message.get("method"))
        return message

    def send(self, method, **parameters):
        self._sent += 1
        message = {"id": self._sent, "method": method, "params": parameters} | self._session
        self.process.stdin.write(json.dumps(message).encode() + b"\0")
        self.process.stdin.flush()
        while (answer := self._receive()).get("id") != self._sent:
            pass
        assert "error" not in answer, answer
        return answer["result"]

    def value(self, script):
        found = self.send(
            "Runtime.evaluate", expression=script, returnByValue=True, awaitPromise=True
        )
        assert "exceptionDetails" not in found, found
        return found["result"].get("value")

    def each(self, selector, script="e.textContent"):
        """For each element `e` that matches and can be seen."""
        found = f"[...document.querySelectorAll({json.dumps(selector)})]"
        return self.value(f"{found}.filter(e => e.checkVisibility()).map(e => {script})")

    @contextmanager
    def navigating(self):
        self._events.clear()
        yield
        while "Page.frameNavigated" not in self._events:
            self._receive()
        self.value("document.readyState == 'complete' || new Promise(go => onload = go)")

    def open(self, address, width=1280, height=800):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.send("Emulation.setDeviceMetricsOverride", **size)
        with self.navigating():
            self.send("Page.navigate", url=address)

    def press(self, key):
        code = {"key": key, "windowsVirtualKeyCode": KEYS.get(key, ord(key[0].upper()))}
        text = {"Tab": "", "Enter": "\r"}.get(key, key)
        self.send("Input.dispatchKeyEvent", type="keyDown", text=text, **code)
        self.send("Input.dispatchKeyEvent", type="keyUp", **code)

    def tab_to(self, selector):
        for _ in range(200):
            if self.value(f"document.activeElement.matches({json.dumps(selector)})"):
                return
            self.press("Tab")
        raise AssertionError(f"the keyboard does not reach {selector}")

    def enter(self, selector):
        self.tab_to(selector)
        self.press("Enter")

    def type(self, selector, text):
        self.tab_to(selector)
        for letter in text:
            self.press(letter)

    def downloaded(self, pattern):
        deadline = time.monotonic() + PATIENCE
        while not (found := list(self.downloads.glob(pattern))):
            assert time.monotonic() < deadline, f"{pattern} was not saved"
            time.sleep(0.05)
        return found[0]

    def screenshot(self, path, top=0, height=None):
        width, whole = self.value("[innerWidth, document.documentElement.scrollHeight]")
        clip = {"x": 0, "y": top, "width": width, "height": height or whole - top, "scale": 1}
        shot = self.send("Page.captureScreenshot", clip=clip, captureBeyondViewport=True)
        path.write_bytes(base64.b64decode(shot["data"]))


@contextmanager
def started(folder):
    """Its profile and its downloads go into `folder`."""
    command = [browser_path(), *FLAGS.split(), f"--user-data-dir={folder / 'profile'}"]
    command += ["--host-resolver-rules=MAP * ~NOTFOUND"]
    if os.geteuid() == 0:
        command.append("--no-sandbox")  # it refuses to start as root otherwise
    piped = ["sh", "-c", 'exec "$@" 3<&0 4>&1 >/dev/null 2>&1', "sh", *command]
    with subprocess.Popen(piped, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        try:
            yield Browser(process, folder / "downloads")
        finally:
            process.terminate()
