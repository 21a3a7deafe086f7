"""The size of the sample, and a count of what was tried."""

from collections import Counter

import pytest


def pytest_addoption(parser):
    parser.addoption("--all-mutants", action="store_true", help="try every mutant, not a sample")


@pytest.fixture
def everything(request):
    return request.config.getoption("--all-mutants", default=False)


def pytest_terminal_summary(terminalreporter):
    counts = Counter()
    for reports in terminalreporter.stats.values():
        for report in reports:
            if getattr(report, "when", None) == "call":
                for name, value in report.user_properties:
                    counts.update(value if name == "mutants" else {})
    for fate, count in sorted(counts.items()):
        terminalreporter.write_line(f"mutants, {fate}: {count}")
