"""The book's own goals: start-up, each chapter, and a whole build, in a copy of the book.

The ledger of each chapter's own run must equal that of the build.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).parents[1]
PAPERS = ["chen2018", "fang2022", "xu2022", "chen2023", "xu2024"]


def measure(name: str, goal: str, folder: Path, *arguments: str) -> str:
    """Run Python with these arguments, print a row of the table, and return the output."""
    before, start = os.times(), time.perf_counter()
    done = subprocess.run(
        [sys.executable, *arguments], cwd=folder, check=True, capture_output=True, encoding="utf8"
    )
    wall, after = time.perf_counter() - start, os.times()
    cpu = sum(after[2:4]) - sum(before[2:4])
    print(f"| {name} | {goal} | {cpu:.2f} s | {wall:.2f} s |", flush=True)
    return done.stdout


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        book = Path(name)
        for part in ("chapters", "docs", "examples"):
            shutil.copytree(ROOT / part, book / part)
        for part in ("_config.yml", "_toc.yml"):
            shutil.copy(ROOT / part, book)

        print("| task | goal | CPU | clock |\n|---|---|---|---|")
        measure("`import popsrc`", "1 s", book, "-c", "import popsrc")
        measure("`from popsrc import Model`", "none", book, "-c", "from popsrc import Model")
        measure("`popsrc --help`", "0.3 s", book, "-m", "popsrc", "--help")
        measure("build from nothing", "240 s", book, "-m", "popsrc", "build")
        measure("build, nothing changed", "15 s", book, "-m", "popsrc", "build")
        built = json.loads((book / "_build/html/claims.json").read_text("utf8"))
        for key in PAPERS:
            output = measure(key, "60 s of CPU", book, "-m", "popsrc", "check", key, "--json")
            again = json.loads(output)
            same_claims = all(claim in built["claims"] for claim in again["claims"])
            if not same_claims or again["analyses"][key] != built["analyses"][key]:
                sys.exit(f"Two runs of {key} gave different ledgers.")


if __name__ == "__main__":
    main()
