import os
import re
import shutil
import subprocess


def test_the_example_study_runs_the_python_method(blockid):
    blockid.run("compare", blockid.root / "examples/study.toml", "--replicates", 2, "--out", "out")
    rows = [row for row in blockid.scores("out") if row["method"] == "lag"]
    assert len(rows) == 8
    assert all(row["status"] == "scored" and float(row["nrmse"]) < 60 for row in rows)


def test_the_python_method_skips_what_it_cannot_do(blockid):
    method = f"lag=python3 {blockid.root / 'examples/my_method.py'}"
    blockid.run("compare", "--task", "jeng-example1", "--command", method, "--out", "out", status=1)
    assert {row["message"] for row in blockid.scores("out")} == {
        "it takes one input and one output"
    }


def test_editing_the_helper_of_the_swept_example_runs_that_method_and_no_other(blockid):
    shutil.copytree(blockid.root / "examples", blockid.folder / "paper")
    study = ["compare", "paper/sweep.toml", "--replicates", 2, "--out", "out"]
    assert "54 to run" in blockid.run(*study)
    rows = blockid.scores("out")
    assert len({(row["gap"], row["noise"]) for row in rows}) == 9
    assert all(row["status"] == "scored" and not row["message"] for row in rows)
    assert "0 to run, 54 cached" in blockid.run(*study)

    with (blockid.folder / "paper/regression.py").open("a") as helper:
        helper.write("raise ImportError('a slip')\n")
    printed = blockid.run(*study)
    assert "18 to run, 36 cached" in printed
    assert printed.count("2 to run (the file `regression.py` changed)") == 9
    assert "Your method mine failed" in (blockid.folder / "out/report.html").read_text()


def commands_of(page):
    return "".join(re.findall(r"```sh\n(.*?)```", page, re.DOTALL))


def run_beside_the_examples(blockid, script):
    shutil.copytree(blockid.root / "examples", blockid.folder / "examples")
    path = {"PATH": f"{blockid.binary.parent}:{os.environ['PATH']}"}
    subprocess.run(["sh", "-ec", script], cwd=blockid.folder, env=os.environ | path, check=True)


def test_the_commands_of_the_manual_run_as_they_are_printed(blockid):
    manual = (blockid.root / "docs/compare.md").read_text().split("## Reference")[0]
    run_beside_the_examples(blockid, commands_of(manual))
    for name in re.findall(r"study/[\w/.-]+\.(?:pdf|tex|html)", manual):
        assert (blockid.folder / name).exists(), name
    assert "passed" in (blockid.folder / "study/report.html").read_text()


def test_the_other_commands_of_the_readme_and_the_docs_run_as_they_are_printed(blockid):
    pages = ["README.md", "docs/using.md", "docs/files.md"]
    text = "".join((blockid.root / page).read_text() for page in pages)
    lines = commands_of(text).splitlines()
    # `verify` and the make targets are steps of CI themselves.
    script = "\n".join(line for line in lines if re.match(r"blockid (?!verify)", line))
    run_beside_the_examples(blockid, script)
    for name in ["m.json", "valve.c", "valve.fmu", "check.html", "study/report.html"]:
        assert (blockid.folder / name).stat().st_size, name
