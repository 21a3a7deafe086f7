"""A chapter in JupyterLab, set up as Binder sets it up."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name == "nt", reason="postBuild needs bash")]

RUN_ALL = """async () => {
    await jupyterapp.shell.currentWidget.sessionContext.ready;
    await jupyterapp.commands.execute("notebook:run-all-cells");
}"""


@pytest.fixture
def lab(real_book, tmp_path):
    """The address and token of a server of our own, on a copy of the chapters."""
    for folder in ("chapters", "examples"):
        shutil.copytree(real_book.root / folder, tmp_path / "book" / folder)
    names = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    environment = os.environ | {name: str(tmp_path / name) for name in names}
    environment["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment.pop("MPLBACKEND", None)
    subprocess.run(["bash", real_book.root / "postBuild"], env=environment, check=True)
    token = secrets.token_hex()
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--port=0"]
    command += ["--ip=127.0.0.1", f"--IdentityProvider.token={token}", "--expose-app-in-browser"]
    command += ["--LabApp.extension_manager=readonly"]  # The default one would call PyPI.
    with subprocess.Popen(command, cwd=tmp_path / "book", env=environment) as server:
        try:
            while not (found := list(tmp_path.glob("JUPYTER_RUNTIME_DIR/jpserver-*.html"))):
                assert server.poll() is None
                time.sleep(0.2)
            (details,) = found[0].parent.glob("jpserver-*.json")
            yield f"http://127.0.0.1:{json.loads(details.read_text())['port']}", token
        finally:
            server.terminate()


def test_a_chapter_opens_as_a_notebook_runs_and_shows_verdicts_and_widgets(visit, lab):
    address, token = lab
    with visit(address, f"lab/tree/chapters/chen2018.md?token={token}") as tab:
        tab.wait_for_selector(".jp-NotebookPanel .jp-CodeCell")
        tab.evaluate(RUN_ALL)
        assert tab.locator("[data-mime-type='application/vnd.jupyter.error']").count() == 0
        card = tab.locator(".claim:has(.claim-statement .math)").first
        card.scroll_into_view_if_needed()
        card.locator(".claim-statement mjx-container").first.wait_for()
        assert card.locator(".verdict").is_visible()
        slider = tab.locator(".jupyter-widgets [role=slider]").first
        slider.scroll_into_view_if_needed()
        assert slider.is_visible()
