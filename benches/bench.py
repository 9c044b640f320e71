#!/usr/bin/env python3
"""Print the tables of docs/performance.md. usage: bench.py BINARY [PART...]"""

import re
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from editor import Editor
from inference import bugs, dafny_lemmas, lemmas
from measure import ROOT, Bench, percentile_95, row, table

EVERYTHING_OFF = ("--no-slicing", "--no-grounding", "--jobs", "1")

# The end of the first conjunct of each guard of the plant.
GUARD = re.compile(r"transition t\d+ = \(\w+, [^&]*(?= &&)")


def written_models() -> list[Path]:
    """Models that have their invariants, and are not protocols."""
    names = ("interlocking.sra", "signal/signal.sra", "worksite/worksite.sra")
    return [ROOT / "examples/robot.sra", *(ROOT / "tests/released" / it for it in names)]


def z3(bench: Bench) -> None:
    table("Z3 on the command line", "work", "measured")
    plant, cache = bench.plant(), bench.empty_cache()
    row("robot: cold", f"{bench.cold(ROOT / 'examples/robot.sra', times=11).seconds:.3f} s")
    on, off = bench.cold(plant), bench.cold(plant, *EVERYTHING_OFF, times=1)
    row("plant: cold", f"{on.seconds:.2f} s")
    row(
        "plant: cold, with slicing, grounding and parallelism off",
        f"{off.seconds:.1f} s, {off.seconds / on.seconds:.0f} times as long",
    )
    bench.check(plant, cache=cache)
    second = bench.check(plant, cache=cache)
    row("plant: a second run", f"{len(second.asked)} queries, {second.seconds:.2f} s")
    commented = bench.check(bench.write("commented.sra", f"// Moved.\n{plant.read_text()}"), cache=cache)
    row("plant: a comment edited", f"{len(commented.asked)} queries, {commented.seconds:.2f} s")
    large = bench.plant("--scale", "10")
    scaled = bench.cold(large, times=3)
    row("`--scale 10`: time", f"{scaled.seconds:.1f} s, {scaled.seconds / on.seconds:.1f} times scale 1")
    small_size, large_size = (bench.check(it, memory=True).megabytes for it in (plant, large))
    row("`--scale 10`: memory with provers", f"{large_size:.0f} MB, {large_size / small_size:.1f} times scale 1")


def editor(bench: Bench) -> None:
    table("In the editor", "work", "measured")
    plant = bench.plant()
    session = Editor(bench, plant, "z3")
    session.done()
    keystrokes = []
    for index in range(0, 320, 40):
        offset = list(GUARD.finditer(session.text))[index].end()
        for count, character in enumerate(" && retries < 90"):
            started = time.perf_counter()
            session.insert(offset + count, character)
            session.diagnostics()
            keystrokes.append(time.perf_counter() - started)
            time.sleep(0.06)
    row("plant: keystroke to static diagnostics", f"p95 {percentile_95(keystrokes) * 1e3:.1f} ms")

    edits = []
    for index in range(1, 320, 16):
        session.done()
        started = time.perf_counter()
        session.insert(list(GUARD.finditer(session.text))[index].end(), " && retries < 70")
        session.verdicts()
        edits.append(time.perf_counter() - started)
    row(
        "plant: one guard edited, to the new verdicts",
        f"median {statistics.median(edits):.2f} s, worst {max(edits):.2f} s",
    )
    session.close()

    # Dafny keeps both cores busy for as long as this takes.
    session = Editor(bench, plant, "both")
    session.diagnostics()
    hovers, completions = [], []
    for guard in list(GUARD.finditer(session.text))[::3]:
        hovers.append(session.ask("hover", guard.start() + len("transition t")))
        completions.append(session.ask("completion", guard.end() + len(" && ")))
        time.sleep(0.03)
    assert session.status["state"] == "running", "the proof ended before the requests did"
    row(
        "plant: hover; completion, during a proof",
        f"p95 {percentile_95(hovers) * 1e3:.1f} ms; {percentile_95(completions) * 1e3:.1f} ms",
    )
    session.close()

    bug, failures = bench.plant("--bug"), []
    for _ in range(5):
        started = time.perf_counter()
        session = Editor(bench, bug, "z3")
        session.diagnostics("not-preserved")
        failures.append(time.perf_counter() - started)
        session.close()
    row("plant with `--bug`: cold, to the failing diagnostic", f"{statistics.median(failures):.2f} s")

    session = Editor(bench, bench.plant("--scale", "10"), "z3")
    for index in range(0, 3000, 600):
        session.done()
        session.insert(list(GUARD.finditer(session.text))[index].end(), " && retries < 70")
    session.done()
    row("`--scale 10`: the server's peak memory", f"{session.close():.0f} MB")


def dafny(bench: Bench) -> None:
    table("Dafny", "work", "measured")
    plant, cache = bench.plant(), bench.empty_cache()
    cold = bench.check(plant, "--prover", "dafny", cache=cache)
    row("plant: everything, cold", f"{cold.seconds:.0f} s{cold.shortfall}")
    text, edits = plant.read_text(), []
    for guard in list(GUARD.finditer(text))[::100]:
        edited = bench.write("edited.sra", f"{text[: guard.end()]} && retries < 70{text[guard.end() :]}")
        edits.append(bench.check(edited, "--prover", "dafny", cache=cache).seconds)
    row("plant: after one guard is edited", f"median {statistics.median(edits):.1f} s, worst {max(edits):.1f} s")


def compare(bench: Bench, models: list[Path], prover: str, times: int, settings: dict[str, tuple[str, ...]]) -> None:
    table(f"Settings compared, with {prover}", "model", *settings)
    for model in models:
        runs = [bench.cold(model, "--prover", prover, "--no-hollow", *it, times=times) for it in settings.values()]
        row(
            model.stem,
            *(
                f"{it.seconds:.2f} s" + (f", {it.resources / 1e6:.2f} M" if prover == "z3" else it.shortfall)
                for it in runs
            ),
        )


SETTINGS: dict[str, tuple[str, ...]] = {
    "default": (),
    "`--no-grounding`": ("--no-grounding",),
    "`--strategy transition`": ("--strategy", "transition"),
}


def settings(bench: Bench) -> None:
    models = [*written_models(), bench.plant(), bench.plant("--seed", "2")]
    compare(bench, models, "z3", 3, SETTINGS | {"`--no-slicing`": ("--no-slicing",), "all off": EVERYTHING_OFF})


def dafny_settings(bench: Bench) -> None:
    models = written_models()[:3]
    compare(bench, models, "dafny", 1, SETTINGS)


def configuration(bench: Bench) -> None:
    table("A large configuration", "work", "measured")
    robots = (
        f"c{n} : Controller {{ left = {{l{n}}}, right = {{r{n}, s{n}}}, sensors = {{l{n}, r{n}, s{n}}} }}\n"
        f"l{n}, r{n}, s{n} : Sensor\n"
        for n in range(2500)
    )
    model = bench.write(
        "fleet.sra", f"{(ROOT / 'examples/robot.sra').read_text()}configuration fleet {{\n{''.join(robots)}}}\n"
    )
    row("robot with 10,000 instances: `sra check`", f"{bench.cold(model, times=3).seconds:.2f} s")


PARTS: list[Callable[[Bench], None]] = [
    z3,
    editor,
    configuration,
    settings,
    lemmas,
    bugs,
    dafny,
    dafny_settings,
    dafny_lemmas,
]

if __name__ == "__main__":
    parts = {part.__name__: part for part in PARTS}
    if len(sys.argv) < 2 or not parts.keys() >= set(sys.argv[2:]):
        raise SystemExit(f"usage: bench.py BINARY [{' '.join(parts)}]")
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[2:] or parts:
            parts[name](Bench(Path(sys.argv[1]), Path(folder).resolve()))
