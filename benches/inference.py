"""Models without invariants: how long their proofs take, and the runs to their planted bugs."""

import re
import shutil
from pathlib import Path

from measure import ROOT, Bench, Run, row, table

EXAMPLES = ROOT / "examples"
SYSTEMS = ("microwave", "mixer", "routes", "landing_gear")

# An invariant with its doc comment and its indented lines.
INVARIANT = re.compile(r"(^///.*\n)*^invariant\b.*\n(^[ \t]+\S.*\n)*", re.MULTILINE)
BUG = re.compile(r"// Bug: `(.*?)` as `(.*?)` breaks `(.*?)`")

# For each case study a file, a part of a guard, and another way to say it.
EDITS = {
    "worksite": ("zone.sra", "!permitted() || !securing.active", "!securing.active || !permitted()"),
    "signal": ("aspects.sra", "restrict && red.location == Sound", "red.location == Sound && restrict"),
}


def stripped(bench: Bench, path: Path) -> Path:
    for sibling in path.parent.glob("*.sra"):
        shutil.copy(sibling, bench.folder)
    return bench.write(path.name, INVARIANT.sub("", path.read_text(encoding="utf-8")))


def check(bench: Bench, model: Path, prover: str, cache: dict[str, str]) -> Run:
    return bench.run(["check", model, "--format", "json", "--prover", prover], cache)


def models() -> list[Path]:
    paths = [EXAMPLES / f"{it}.sra" for it in SYSTEMS] + [EXAMPLES / it / f"{it}.sra" for it in EDITS]
    return [*paths, EXAMPLES / "robot.sra", EXAMPLES / "interlocking.sra", *sorted(EXAMPLES.glob("protocols/*.sra"))]


def lemmas(bench: Bench) -> None:
    table("Lemmas", "model", "claims proved", "cold", "after an edit of a guard")
    for path in models():
        model, cache = stripped(bench, path), bench.empty_cache()
        cold, again = check(bench, model, "z3", cache), ""
        if path.stem in EDITS:
            name, old, new = EDITS[path.stem]
            bench.write(name, (path.parent / name).read_text(encoding="utf-8").replace(old, new))
            edited = check(bench, model, "z3", cache)
            again = f"{edited.seconds:.1f} s{edited.shortfall}"
        claims = cold.report["claims"]
        proved = sum(it["status"] == "proved" for it in claims)
        row(path.stem, f"{proved} of {len(claims)}", f"{cold.seconds:.1f} s", again)


def dafny_lemmas(bench: Bench) -> None:
    table("Lemmas in Dafny", "model", "proofs left unconfirmed", "cold")
    for path in models():
        both = check(bench, stripped(bench, path), "both", bench.empty_cache())
        row(path.stem, sum(it["provers"] == ["z3"] for it in both.report["claims"]), f"{both.seconds:.0f} s")


def bugs(bench: Bench) -> None:
    table("Planted bugs", "model", "cycles of the longest run", "all of `sra check`")
    texts = {it: (EXAMPLES / f"{it}.sra").read_text(encoding="utf-8") for it in SYSTEMS}
    for cycles in (5_000, 100_000):
        texts[f"mixer, stirring for {cycles:,}"] = texts["mixer"].replace("StirTime = 600", f"StirTime = {cycles}")
    for name, text in texts.items():
        [(sound, faulty, broken)] = BUG.findall(text)
        run = check(bench, bench.write("bug.sra", text.replace(sound, faulty, 1)), "z3", bench.empty_cache())
        runs = {
            it["name"]: len(it["run"]["cycles"])
            for it in run.report["claims"]
            if it["status"] == "failed" and it["run"]
        }
        row(name, f"{max(runs.values()):,}" if broken in runs else "no run", f"{run.seconds:.1f} s")
