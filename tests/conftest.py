"""Fixtures that several folders of tests share."""

import json
from pathlib import Path

import pytest
import sympy as sp

from popsrc._model.model import Model


@pytest.fixture(scope="session")
def published():
    """The cases of published.json by name, each with its `model` built."""
    cases = json.loads(Path(__file__).with_name("published.json").read_text("utf-8"))["cases"]
    for case in cases.values():
        names = {
            name: sp.Symbol(name, real=True) for name in case["equations"] | case["parameters"]
        }
        rates = {names[x]: sp.sympify(rate, names) for x, rate in case["equations"].items()}
        case["model"] = Model(rates, case["parameters"])
    return cases
