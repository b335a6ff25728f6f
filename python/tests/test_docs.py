import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples_of_a_page_run_as_they_are_printed(root, page):
    shutil.copytree(root / "examples", "examples")
    blocks = re.findall(r"```python\n(.*?)```", (root / page).read_text(), re.DOTALL)
    assert blocks
    checks = [f"{name}()" for name in re.findall(r"def (test_\w+)", "".join(blocks))]
    Path("page.py").write_text("\n".join(blocks + checks))
    subprocess.run([sys.executable, "-W", "error::UserWarning", "page.py"], check=True)


def test_the_notebook_runs_and_shows_a_model_figures_and_a_study(root):
    shutil.copytree(root / "examples", "examples")
    notebook = nbformat.read("examples/from_a_log.ipynb", as_version=4)
    NotebookClient(notebook, resources={"metadata": {"path": "examples"}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = "".join(output.get("data", {}).get("text/html", "") for output in outputs)
    assert all(part in shown for part in ["dead-zone", "<img", "<table"])
