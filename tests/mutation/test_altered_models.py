"""A chapter must fail when one term of its model is changed."""

import random
from collections import Counter

import pytest

from popsrc import ClaimError, Model

from .alterations import altered_formulas
from .pages import PAPERS, run_page

SAMPLE = 2


class Seen(Exception):
    pass


def equations_of(key, monkeypatch):
    def stop(equations, *_):
        raise Seen(equations)

    with pytest.raises(Seen) as seen:
        run_page(key, monkeypatch, Model=stop)
    return seen.value.args[0]


def fate(key, monkeypatch, change):
    pending = [change]

    def altered_once(equations, *rest):
        return Model(equations | (pending.pop() if pending else {}), *rest)

    try:
        run_page(key, monkeypatch, Model=altered_once)
    except ClaimError:
        return "a claim fails"
    except Exception:
        return "a derivation fails"
    return "survives"


@pytest.mark.slow
@pytest.mark.parametrize("key", PAPERS)
def test_every_altered_model_fails_its_chapter(key, monkeypatch, everything, record_property):
    equations = equations_of(key, monkeypatch)
    changes = [{s: new} for s, rate in equations.items() for new in altered_formulas(rate)]
    if not everything:
        changes = random.Random(key).sample(changes, SAMPLE)
    fates = [fate(key, monkeypatch, change) for change in changes]
    record_property("mutants", dict(Counter(f"model: {found}" for found in fates)))
    assert [c for c, found in zip(changes, fates, strict=True) if found == "survives"] == []
    # Were the page broken as it stands, every mutant would fail for that reason.
    assert "a claim fails" in fates or fate(key, monkeypatch, {}) == "survives"
