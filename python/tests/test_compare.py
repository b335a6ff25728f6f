import io
import sys
import time
from functools import partial, update_wrapper
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import blockid


def arx(train, test, seed):
    return blockid.fit(train, method="arx", seed=seed)


def constant(value):
    return lambda train, test: [np.full((len(one.u), len(one.outputs)), value) for one in test]


def compare(methods, tasks="chen-h", **options):
    return blockid.compare(methods, tasks, **{"replicates": 2} | options)


def column(study, method, name="rmse"):
    return study.scores.filter(method=method)[name].to_list()


def test_the_frames_are_the_tables_of_the_command(command):
    methods = "--method", "arx", "--method", "hammerstein"
    command("compare", "--task", "chen-h", *methods, "--replicates", 2, "--out", "theirs")
    study = compare(["arx", "hammerstein"], out="ours")
    for name in ("scores", "summary", "measures"):
        assert getattr(study, name).columns == pl.read_csv(f"theirs/{name}.csv").columns
    kept = "task", "method", "replicate", "status", "rmse"
    theirs = pl.read_parquet("theirs/scores.parquet")
    assert_frame_equal(study.scores.select(kept), theirs.select(kept))
    assert study.report == Path("ours/report.html").absolute() and study.report.exists()


def test_a_function_is_scored_on_the_data_of_task(capfd):
    study = compare({"arx": "arx", "model": arx, "zero": constant(0)}, seed=3)
    assert column(study, "model") == pytest.approx(column(study, "arx"))
    for replicate, score in enumerate(column(study, "zero")):
        task = blockid.task("chen-h", replicate=replicate, seed=3)
        outputs = np.vstack([record.y[task.window :] for record in task.test])
        assert score == pytest.approx(np.sqrt(np.mean(outputs**2)))
    assert capfd.readouterr() == ("", "")


def lag(seed, gain=1.0):
    random = np.random.default_rng(seed)

    def record():
        u = random.standard_normal(200)
        y = np.convolve(u, gain * 0.5 ** np.arange(60))[:200]
        return blockid.Record(u, y + 0.01 * random.standard_normal(200), dt=0.1)

    return blockid.Task([record()], [record(), record()], window=10, hints={"order": 1})


def test_a_task_is_a_function_and_its_tests_are_blind():
    seen = []

    def spy(train, test, hints):
        seen.append((hints, train[0].dt, [(len(one.u), len(one.y), one.y.base) for one in test]))
        return constant(0)(train, test)

    study = compare({"arx": "arx", "spy": spy}, {"lag": lag, "lag:gain=100": lag})
    for hints, dt, tests in seen:
        assert (hints, dt, len(tests)) == ({"order": 1}, 0.1, 2)
        for inputs, outputs, behind in tests:
            assert (inputs, outputs) == (200, 10) and np.size(behind) <= 10
    assert len(seen) == 4
    assert max(column(study, "arx")) < 0.02
    assert column(study, "spy")[2:] == pytest.approx([115, 115], rel=0.2)


def test_a_model_is_ranked_by_horizon_and_simulations_are_skipped():
    with pytest.warns(blockid.DataWarning, match="returns no model"):
        study = compare({"arx": "arx", "model": arx, "zero": constant(0)}, horizon=3)
    assert column(study, "model") == pytest.approx(column(study, "arx"))
    assert column(study, "zero", "status") == ["skipped"] * 2


def test_a_band_is_scored():
    def wide(train, test):
        return [blockid.Band(y, y - 1e3, y + 1e3) for y in constant(0.0)(train, test)]

    study = compare([wide])
    assert study.scores.select("coverage", "width").rows() == [(100, 2e3)] * 2


def skips(train, test):
    raise blockid.Skip("too hard")


def stubborn(train, test):
    while True:
        try:
            time.sleep(10)
        except Exception:
            continue


@pytest.mark.parametrize(
    ("method", "status", "message"),
    [
        (lambda train, test: 1 / 0, "failed", "ZeroDivisionError"),
        (lambda train, test: sys.exit(3), "failed", "SystemExit"),
        (lambda train, test: None, "failed", "must return a model"),
        (lambda train, test: [one.u.T for one in test], "failed", "transposed"),
        (lambda train, test: [one.u[1:] for one in test], "failed", "rows"),
        (constant(np.nan), "diverged", ""),
        (skips, "skipped", "too hard"),
        (stubborn, "timed-out", ""),
    ],
)
@pytest.mark.filterwarnings("ignore::blockid.DataWarning")
def test_a_failure_is_a_score_and_the_study_goes_on(method, status, message):
    study = compare({"mine": method, "zero": constant(0)}, replicates=1, timeout=1)
    assert study.scores["status"].to_list() == [status, "scored"]
    assert message in column(study, "mine", "message")[0]


def test_a_failing_task_stops_the_study():
    with pytest.raises((ValueError, RuntimeError), match="ZeroDivisionError"):
        compare("arx", {"broken": lambda seed: 1 / 0})


SOURCE = """
import numpy as np
LEVEL = np.zeros(1)
class Guess:
    def at(self, rows): return np.full(rows, LEVEL[0] + 0.5)
def helper(one, scale=1): return scale * Guess().at(len(one.u))
def mine(train, test): return [helper(one) for one in test]
"""


def typed(source):
    """A function with no file, as at a prompt."""
    exec(source, names := {"__name__": "__main__"})
    return names["mine"]


@pytest.mark.parametrize(
    ("old", "new"),
    [("[helper", "[-helper"), ("scale=1", "scale=2"), ("+ 0.5", "+ 0.6"), ("zeros", "ones")],
)
def test_changed_code_is_run_again_and_the_same_code_is_not(old, new):
    def run(source):
        return compare({"arx": "arx", "mine": typed(source)}, out="study")

    first, same, changed = run(SOURCE), run("# A remark\n" + SOURCE), run(SOURCE.replace(old, new))
    assert [(study.ran, study.cached) for study in (first, same, changed)] == [
        (4, 0),
        (0, 4),
        (2, 2),
    ]
    assert column(first, "mine") == column(same, "mine") != column(changed, "mine")


def test_a_closure_counts_with_its_values_and_a_file_when_it_is_named():
    assert [compare({"mine": constant(x)}, out="study").ran for x in (1, 1, 2)] == [2, 0, 2]

    def reads(train, test):
        return constant(float(Path("level.txt").read_text()))(train, test)

    for text, runs in [("1", 2), ("1", 0), ("2", 2)]:
        Path("level.txt").write_text(text)
        assert compare([reads], out="study", depends={"reads": "level.txt"}).ran == runs


def guess(train, test, level=0):
    return constant(level)(train, test)


class Decorator:
    def __init__(self, level):
        self.__wrapped__, self.level = guess, level

    def __call__(self, train, test):
        return guess(train, test, self.level)


def reading(text):
    return lambda train, test: guess(train, test, float(text.getvalue()))


@pytest.mark.parametrize(
    "methods",
    [
        lambda level: {"mine": update_wrapper(partial(guess, level=level), guess)},
        lambda level: {"mine": Decorator(level)},
        lambda level: {"mine": reading(io.StringIO(str(level)))},
        lambda level: {f"mine:level={level}": guess},
    ],
)
def test_a_setting_counts_wherever_it_is_kept(methods):
    low, high = (compare(methods(level), out="study").scores["rmse"][0] for level in (0, 1000))
    assert low < 100 and high == pytest.approx(1000, rel=0.1)


def test_a_result_is_matched_to_the_outputs_by_name():
    u = np.random.default_rng(0).standard_normal((50, 2))
    record = blockid.Record(u, u * [1, 5], inputs=["a", "b"], outputs=["p", "q"])
    methods = {
        "frame": lambda train, test: [pl.DataFrame({"q": 5 * u[:, 1], "p": u[:, 0]})],
        "model": lambda train, test: blockid.fit(train, method="arx", inputs=["b", "a"]),
    }
    with pytest.warns(blockid.DataWarning, match="are b, a, but a, b"):
        study = compare(methods, {"own": blockid.Task([record], [record])}, replicates=1)
    assert study.scores["status"].to_list() == ["scored", "failed"]
    assert column(study, "frame")[0] < 1e-9


def test_what_cannot_be_seen_through_is_never_cached():
    def hidden(train, test):
        return constant(eval("1"))(train, test)

    for _ in range(2):
        with pytest.warns(blockid.DataWarning, match="run again every time"):
            assert compare([hidden], out="study").ran == 2


def test_a_method_that_got_worse_fails_the_check():
    compare({"mine": arx}, out="accepted")
    assert not compare({"mine": arx}, against="accepted").changes
    with pytest.raises(AssertionError, match="mine") as caught:
        compare({"mine": constant(100)}, against="accepted")
    assert "worse" in " ".join(caught.value.study.changes)


def test_a_served_function_has_a_process_of_its_own():
    Path("mine.py").write_text(
        "import blockid\nblockid.serve(lambda train, test: blockid.fit(train, method='arx'))\n"
    )
    study = compare({"arx": "arx", "mine": blockid.Command(f"{sys.executable} mine.py")})
    assert column(study, "mine") == pytest.approx(column(study, "arx"))
    assert min(column(study, "mine", "cpu_seconds")) > 0


def test_an_experiment_gives_the_stored_claims(root):
    frames = blockid.run("cstr", rivals=0)
    assert_frame_equal(frames["claims"], pl.read_csv(root / "results/cstr/claims.csv"))
    assert not list(Path().iterdir())
    with pytest.raises(ValueError, match="cstr"):
        blockid.run("cstrr")
