"""Running `sra` on the benchmark models, and what a run took."""

import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent


@dataclass
class Run:
    seconds: float
    code: int
    output: str
    megabytes: float

    @property
    def report(self) -> Any:
        return json.loads(self.output)

    @property
    def asked(self) -> list[Any]:
        return [it for it in self.report["obligations"] if not it["cached"]]

    @property
    def shortfall(self) -> str:
        unproved = sum(it["status"] != "proved" for it in self.report["claims"])
        return f", {unproved} not proved" if unproved else ""

    @property
    def resources(self) -> int:
        return sum(it["resource_count"] for it in self.asked)


def resident_megabytes(pid: int, field: str = "VmRSS", descendants: bool = True) -> float:
    """From /proc, so 0 on other systems."""
    try:
        found = re.search(rf"{field}:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())
        lists = Path(f"/proc/{pid}/task").glob("*/children") if descendants else []
        children = [int(child) for path in lists for child in path.read_text().split()]
    except OSError:
        return 0
    return (int(found[1]) / 1024 if found else 0) + sum(resident_megabytes(child, field) for child in children)


class Bench:
    """The binary, and a folder for models and caches."""

    def __init__(self, binary: Path, folder: Path) -> None:
        self.binary, self.folder = binary.resolve(), folder

    def write(self, name: str, text: str) -> Path:
        path = self.folder / name
        path.write_text(text, encoding="utf-8")
        return path

    def plant(self, *options: str) -> Path:
        text = subprocess.check_output([sys.executable, ROOT / "benches/make_plant.py", *options], text=True)
        return self.write(f"plant{''.join(options)}.sra", text)

    def empty_cache(self) -> dict[str, str]:
        return {**os.environ, "SRA_CACHE_DIR": tempfile.mkdtemp(dir=self.folder)}

    def run(self, arguments: Sequence[str | Path], cache: dict[str, str] | None = None, memory: bool = False) -> Run:
        """With `memory`, samples the resident size of the process and its provers together."""
        environment, peak = cache or self.empty_cache(), [0.0]
        started = time.perf_counter()
        process = subprocess.Popen(
            [self.binary, *arguments], env=environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
        )

        def sample() -> None:
            while memory and process.returncode is None:
                peak[0] = max(peak[0], resident_megabytes(process.pid))
                time.sleep(0.02)

        threading.Thread(target=sample).start()
        output, _ = process.communicate()
        return Run(time.perf_counter() - started, process.returncode, output, peak[0])

    def check(self, model: Path, *options: str, cache: dict[str, str] | None = None, memory: bool = False) -> Run:
        """A run that must prove everything, unless Dafny decides."""
        prover = [] if "--prover" in options else ["--prover", "z3"]
        run = self.run(["check", model, "--format", "json", *prover, *options], cache, memory)
        if run.code not in ((0, 1) if "dafny" in options else (0,)):
            raise SystemExit(f"{model.name} {' '.join(options)}: exit status {run.code}")
        return run

    def cold(self, model: Path, *options: str, times: int = 5) -> Run:
        """The median of several runs, each with an empty cache. No run starts once 5 s are spent."""
        runs: list[Run] = []
        while len(runs) < times and sum(it.seconds for it in runs) < 5:
            runs.append(self.check(model, *options))
        return sorted(runs, key=lambda it: it.seconds)[len(runs) // 2]


def percentile_95(samples: list[float]) -> float:
    return statistics.quantiles(samples, n=20)[-1]


def table(title: str, *heads: str) -> None:
    print(f"\n## {title}\n\n| {' | '.join(heads)} |\n|{'---|' * len(heads)}", flush=True)


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)
