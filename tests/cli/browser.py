"""Headless Chromium, driven over its DevTools pipe with real mouse and key events."""
import base64
import fcntl
import io
import json
import os
import select
import shutil
import subprocess
import tempfile
import time

import numpy as np
from PIL import Image

FLAGS = ("--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
         "--disable-component-update --disable-sync --remote-debugging-pipe").split()
TIMEOUT_S = 120
KEY_CODES = {"Tab": 9, "Enter": 13, "Escape": 27, "End": 35, "Home": 36, "ArrowLeft": 37, "ArrowUp": 38,
             "ArrowRight": 39, "ArrowDown": 40, "+": 187, "-": 189}


class Browser:
    """One tab. `faults` gathers script errors, console errors and requests for anything else."""

    def __init__(self):
        program = shutil.which("chromium")
        if not program:
            raise RuntimeError("chromium is not on PATH; 'make test' installs it")
        self.profile = tempfile.mkdtemp(prefix="dlpc-browser-")
        their_input, to_browser = os.pipe()
        self.replies, their_output = os.pipe()
        self.commands = os.fdopen(to_browser, "wb")

        def place_pipes():  # Chromium reads descriptor 3 and writes 4
            spare = [fcntl.fcntl(end, fcntl.F_DUPFD_CLOEXEC, 5) for end in (their_input, their_output)]
            os.dup2(spare[0], 3)
            os.dup2(spare[1], 4)

        as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
        self.process = subprocess.Popen(
            [program, *FLAGS, *as_root, f"--user-data-dir={self.profile}", "about:blank"],
            preexec_fn=place_pipes, close_fds=False, stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        os.close(their_input)
        os.close(their_output)
        self.unread, self.serial, self.session, self.faults, self.url = b"", 0, {}, [], None
        tab = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **tab)
        for domain in ("Runtime", "Log", "Network"):
            self.call(f"{domain}.enable")

    def close(self):
        self.commands.close()  # which ends the browser
        try:
            self.process.wait(20)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
        os.close(self.replies)
        shutil.rmtree(self.profile, ignore_errors=True)

    def receive(self):
        while b"\0" not in self.unread:
            ready = select.select([self.replies], [], [], TIMEOUT_S)[0]
            more = os.read(self.replies, 1 << 20) if ready else b""
            if not more:
                raise RuntimeError("Chromium does not answer")
            self.unread += more
        message, self.unread = self.unread.split(b"\0", 1)
        return json.loads(message)

    def note(self, method, params):
        logged = method == "Log.entryAdded" and params["entry"]["level"] == "error"
        if logged or method == "Runtime.exceptionThrown":
            self.faults.append(params)
        if method == "Network.requestWillBeSent":
            url = params["request"]["url"]
            if url != self.url and not url.startswith("data:"):
                self.faults.append(url)

    def call(self, method, **params):
        self.serial += 1
        command = {"id": self.serial, "method": method, "params": params, **self.session}
        self.commands.write(json.dumps(command).encode() + b"\0")
        self.commands.flush()
        while (message := self.receive()).get("id") != self.serial:
            self.note(message.get("method"), message.get("params"))
        if "error" in message:
            raise RuntimeError(f"{method}: {message['error']}")
        return message["result"]

    def value(self, expression):
        result = self.call("Runtime.evaluate", expression=expression, returnByValue=True, awaitPromise=True)
        if "exceptionDetails" in result:
            raise RuntimeError(f"{expression}: {result['exceptionDetails']}")
        return result["result"].get("value")

    def wait(self, condition):
        deadline = time.monotonic() + TIMEOUT_S
        while not self.value(condition):
            if self.faults or time.monotonic() > deadline:
                raise RuntimeError(f"waited in vain for {condition}: {self.faults}")
            time.sleep(0.02)

    def settle(self):
        self.value("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
        self.wait("document.body.getAttribute('aria-busy') === 'false'")

    def open(self, path, width=1280, height=1000, motion=False, scripts=True):
        """Unless `motion` is asked for, the visitor prefers less of it, and nothing starts by itself."""
        self.faults, self.url, phone = [], path.as_uri(), width < 500
        self.call("Emulation.setDeviceMetricsOverride", width=width, height=height, deviceScaleFactor=1, mobile=phone)
        self.call("Emulation.setEmulatedMedia",
                  features=[{"name": "prefers-reduced-motion", "value": "no-preference" if motion else "reduce"}])
        self.call("Emulation.setScriptExecutionDisabled", value=not scripts)
        self.value("window.earlierPage = true")
        self.call("Page.navigate", url=self.url)
        self.wait("!window.earlierPage && document.readyState === 'complete'")
        if scripts and not motion:
            self.settle()

    def screenshot(self):
        """What the window shows, as rows x columns x 3."""
        data = base64.b64decode(self.call("Page.captureScreenshot")["data"])
        return np.asarray(Image.open(io.BytesIO(data)).convert("RGB")).astype(int)

    def on(self, selector, code):
        """Run `code` with the element as `it`."""
        return self.value(f"(it => {code})(document.querySelector({json.dumps(selector)}))")

    def text(self, selector):
        """An element's text, or None while it is not shown."""
        return self.on(selector, "it.checkVisibility() ? it.textContent : null")

    def texts(self, selector):
        return self.value(f"[...document.querySelectorAll({json.dumps(selector)})].map(it => it.textContent)")

    def drag(self, selector, start=(0.5, 0.5), by=(0, 0)):
        """Press at a place given in shares of the element, move by some pixels, and let go."""
        box = self.on(selector, "(it.scrollIntoView({block: 'nearest'}), it.getBoundingClientRect().toJSON())")
        x, y = round(box["x"] + start[0] * box["width"]), round(box["y"] + start[1] * box["height"])
        for kind, moved, buttons in (("Moved", 0, 0), ("Pressed", 0, 1), ("Moved", 1, 1), ("Released", 1, 0)):
            self.call("Input.dispatchMouseEvent", type=f"mouse{kind}", x=x + moved * by[0], y=y + moved * by[1],
                      button="left" if moved or buttons else "none", buttons=buttons, clickCount=1)

    def click(self, selector, place=(0.5, 0.5)):
        self.drag(selector, place)
        self.settle()

    def swipe(self, x, y, by):
        """Draw a finger down the window by some pixels, or up it."""
        self.call("Emulation.setTouchEmulationEnabled", enabled=True)
        for step in range(11):
            self.call("Input.dispatchTouchEvent", type="touchMove" if step else "touchStart",
                      touchPoints=[{"x": x, "y": y + by * step / 10}])
        self.call("Input.dispatchTouchEvent", type="touchEnd", touchPoints=[])
        self.settle()
        self.call("Emulation.setTouchEmulationEnabled", enabled=False)

    def press(self, key, shift=False):
        """With its code and text, a key also does what the browser does with it by default."""
        code = KEY_CODES.get(key) or ord(key.upper())
        text = {"Enter": "\r"}.get(key, key if len(key) == 1 else "")
        for kind in ("keyDown", "keyUp"):
            self.call("Input.dispatchKeyEvent", type=kind, key=key, windowsVirtualKeyCode=code,
                      text=text if kind == "keyDown" else "", modifiers=8 * shift)
        self.settle()

    def choose(self, selector, label):
        self.on(selector, f"(it.selectedIndex = [...it.options].findIndex(o => o.text.startsWith({json.dumps(label)})),"
                          " it.dispatchEvent(new Event('change')))")
        self.settle()

    def pixels(self, selector):
        """What a canvas holds, as rows x columns x 3."""
        data = base64.b64decode(self.on(selector, "it.toDataURL()").split(",")[1])
        return np.asarray(Image.open(io.BytesIO(data)).convert("RGB")).astype(int)
