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
