"""``popsrc check``: run chapters under papermill and print the verdicts."""

import argparse
import json
from collections.abc import Iterator
from typing import Any

from popsrc._book.contents import find_book
from popsrc._book.records import ledger, records, summary
from popsrc._book.runner import Run, run_chapters
from popsrc._book.settings import with_settings


def run(arguments: argparse.Namespace) -> int:
    book = find_book()
    chapters = book.chapters(arguments.keys)
    if arguments.set:
        chapters = with_settings(chapters, arguments.set)
    runs = run_chapters(book, chapters, reuse=False)
    document = ledger(runs)
    if arguments.json:
        print(json.dumps(document, indent=2))
        return 0
    for chapter_run in runs:
        print(summary(chapter_run), *_claim_lines(chapter_run), sep="\n")
        if arguments.set and (analysis := document["analyses"].get(chapter_run.chapter.key)):
            print(*_analysis_lines(analysis), sep="\n")
    return 0


def _claim_lines(chapter_run: Run) -> Iterator[str]:
    claims = records(chapter_run, "claim")
    width = max((len(claim["id"]) for claim in claims), default=0)
    for claim in claims:
        yield "  {verdict:8}  {evidence!s:9}  {id:{width}}  {location}".format(width=width, **claim)


def _analysis_lines(analysis: dict[str, Any]) -> Iterator[str]:
    def point(state: list[float]) -> str:
        pairs = zip(analysis["variables"], state, strict=True)
        return ", ".join(f"{name} = {value:.6g}" for name, value in pairs)

    yield "  Explored at " + ", ".join(f"{k} = {v}" for k, v in analysis["parameters"].items())
    for found in analysis["equilibria"]:
        yield f"    {found['stability']} equilibrium at {point(found['state'])}"
    for found in analysis["cycles"]:
        period = f"{found['period']:.6g}"
        yield f"    {found['stability']} cycle of period {period} through {point(found['state'])}"
