"""Gather the records that chapters leave in their outputs' metadata."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Final

from popsrc._book.contents import code_cells
from popsrc._book.runner import Run
from popsrc._errors import ComputationError

Claim = Mapping[str, Any]
VERDICTS: Final = ("holds", "misprint", "gap", "refuted", "open")


def records(run: Run, kind: str) -> list[Any]:
    """List a run's records of one kind: ``claim``, ``figure``, ``analysis`` or ``model``."""
    outputs = (output for cell in code_cells(run.notebook) for output in cell.outputs)
    found = (output.get("metadata", {}).get("popsrc", {}) for output in outputs)
    return [record[kind] for record in found if kind in record]


def ledger(runs: Sequence[Run]) -> dict[str, Any]:
    """Make the document that ``check --json`` prints and the site serves as ``claims.json``."""
    claims: dict[tuple[str, str], Claim] = {}
    figures, analyses = [], {}
    for run in runs:
        key = run.chapter.key
        for claim in records(run, "claim"):
            if (claim["paper"], claim["id"]) in claims:
                raise ComputationError(f"{key} failed: two claims have the id '{claim['id']}'")
            claims[claim["paper"], claim["id"]] = claim
        numbers = {figure["number"] for figure in records(run, "figure")}
        papers_own = sorted(number for number in numbers if isinstance(number, int))
        figures += [{"paper": key, "number": number} for number in papers_own]
        if found := records(run, "analysis"):
            analyses[key] = found[-1]
    return {"format": 1, "claims": list(claims.values()), "figures": figures, "analyses": analyses}


def is_ours(claim: Claim) -> bool:
    return bool(claim["id"].startswith("beyond-"))


def tally(claims: Iterable[Claim]) -> tuple[Counter[str], int]:
    """Count the paper's claims by verdict and, apart from them, our own results."""
    counts = Counter("ours" if is_ours(claim) else claim["verdict"] for claim in claims)
    return counts, counts.pop("ours", 0)


def summary(run: Run) -> str:
    """Put a chapter's tally in one line."""
    counts, ours = tally(records(run, "claim"))
    verdicts = ", ".join(f"{counts[verdict]} {verdict}" for verdict in VERDICTS if counts[verdict])
    parts = [verdicts, f"{ours} of our own" if ours else ""]
    return f"{run.chapter.key}: {'; '.join(filter(None, parts)) or 'no claims'}"
