"""An editor with one document open in `sra lsp`."""

import json
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from measure import Bench, resident_megabytes

Message = dict[str, Any]


class Editor:
    def __init__(self, bench: Bench, path: Path, provers: str) -> None:
        self.server = subprocess.Popen(
            [bench.binary, "lsp"], env=bench.empty_cache(), stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        self.uri, self.text, self.version, self.requests = path.as_uri(), path.read_text(encoding="utf-8"), 1, 0
        self.status: Message = {}
        self.request("initialize", {"capabilities": {}, "initializationOptions": {"provers": provers}})
        self.send({"method": "initialized", "params": {}})
        document = {"uri": self.uri, "languageId": "sra", "version": self.version, "text": self.text}
        self.send({"method": "textDocument/didOpen", "params": {"textDocument": document}})

    def send(self, message: Message) -> None:
        assert self.server.stdin
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.server.stdin.flush()

    def until(self, wanted: Callable[[Message], bool]) -> Message:
        assert self.server.stdout
        while True:
            length = int(self.server.stdout.readline().split(b":")[1])
            self.server.stdout.readline()
            message: Message = json.loads(self.server.stdout.read(length))
            if "method" in message and "id" in message:
                self.send({"id": message["id"], "result": None})
            elif message.get("method") == "sra/status":
                self.status = message["params"]
            if wanted(message):
                return message

    def request(self, method: str, params: Message) -> Any:
        self.requests += 1
        self.send({"id": self.requests, "method": method, "params": params})
        return self.until(lambda it: it.get("id") == self.requests and "method" not in it).get("result")

    def position(self, offset: int) -> Message:
        return {"line": self.text.count("\n", 0, offset), "character": offset - self.text.rfind("\n", 0, offset) - 1}

    def ask(self, method: str, offset: int) -> float:
        """How long a request at a place takes. It must have an answer."""
        params = {"textDocument": {"uri": self.uri}, "position": self.position(offset)}
        started = time.perf_counter()
        assert self.request(f"textDocument/{method}", params), f"no {method} at {params}"
        return time.perf_counter() - started

    def insert(self, offset: int, text: str) -> None:
        place = self.position(offset)
        self.text, self.version = self.text[:offset] + text + self.text[offset:], self.version + 1
        change = {"range": {"start": place, "end": place}, "text": text}
        params = {"textDocument": {"uri": self.uri, "version": self.version}, "contentChanges": [change]}
        self.send({"method": "textDocument/didChange", "params": params})

    def diagnostics(self, code: str | None = None) -> None:
        """Waits for those of the current text, and if `code` is given for one with that code."""

        def wanted(message: Message) -> bool:
            if message.get("method") != "textDocument/publishDiagnostics":
                return False
            codes = [it["code"] for it in message["params"]["diagnostics"]]
            return message["params"].get("version") == self.version and (code is None or code in codes)

        self.until(wanted)

    def verdicts(self) -> None:
        """Waits until every claim of the current text is proved."""
        self.until(
            lambda _: (
                self.status.get("version") == self.version
                and {it["status"] for it in self.status["claims"]} == {"proved"}
            )
        )

    def done(self) -> None:
        if (self.status.get("version"), self.status.get("state")) != (self.version, "done"):
            self.until(lambda _: (self.status.get("version"), self.status.get("state")) == (self.version, "done"))

    def close(self) -> float:
        """Ends the server, and returns the most memory that it held, without its provers."""
        megabytes = resident_megabytes(self.server.pid, "VmHWM", descendants=False)
        self.server.communicate()
        return megabytes
