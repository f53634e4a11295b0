"""Headless Chromium, driven by its DevTools protocol over a pipe, so that no port is opened."""

import itertools
import json
import os
import select
import shutil
import subprocess

from conftest import TIMEOUT

FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
         "--disable-background-networking", "--disable-component-update", "--disable-extensions",
         "--disable-dev-shm-usage", "--host-resolver-rules=MAP * ~NOTFOUND",
         "--remote-debugging-pipe"]


class Browser:
    """One page. `events` holds all that it has reported."""

    def __init__(self, profile):
        program = os.environ.get("CHROMIUM") or shutil.which("chromium")
        assert program, "install chromium, or name it in CHROMIUM"
        flags = FLAGS + (["--no-sandbox"] if os.geteuid() == 0 else [])
        # Chromium listens on descriptor 3, and answers on 4.
        self.process = subprocess.Popen(
            ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >&2', "sh", program, *flags,
             f"--user-data-dir={profile}"], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
            bufsize=0, env={**os.environ, "XDG_CONFIG_HOME": str(profile), "LD_PRELOAD": ""})
        self.events, self._unread, self._numbers, self._session = [], b"", itertools.count(1), {}

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.communicate(timeout=TIMEOUT)

    def _receive(self, wanted):
        while True:
            while b"\0" not in self._unread:
                assert select.select([self.process.stdout], [], [], TIMEOUT)[0], "no answer"
                chunk = self.process.stdout.read(1 << 20)
                assert chunk, "Chromium has ended"
                self._unread += chunk
            text, _, self._unread = self._unread.partition(b"\0")
            message = json.loads(text)
            if "method" in message:
                self.events.append(message)
            if wanted(message):
                return message

    def call(self, method, **parameters):
        request = {"id": next(self._numbers), "method": method, "params": parameters}
        self.process.stdin.write(json.dumps({**request, **self._session}).encode() + b"\0")
        answer = self._receive(lambda message: message.get("id") == request["id"])
        assert "error" not in answer, answer
        return answer["result"]

    def open(self, path):
        if not self._session:
            target = self.call("Target.createTarget", url="about:blank")
            self._session = self.call("Target.attachToTarget", flatten=True, **target)
            for domain in ("Page", "Runtime", "Log", "Network"):
                self.call(f"{domain}.enable")
            self.call("Page.setLifecycleEventsEnabled", enabled=True)
        loader = self.call("Page.navigate", url=path.as_uri())["loaderId"]

        def loaded(message):
            found = message.get("params", {})
            return (found.get("name"), found.get("loaderId")) == ("load", loader)

        if not any(map(loaded, self.events)):
            self._receive(loaded)

    def evaluate(self, expression):
        answer = self.call("Runtime.evaluate", expression=expression, awaitPromise=True,
                           returnByValue=True)
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def reported(self, *methods):
        return [event["params"] for event in self.events if event["method"] in methods]
