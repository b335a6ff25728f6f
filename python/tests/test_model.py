import io
import json
import pickle
import runpy
from pathlib import Path

import control
import numpy as np
import pandas as pd
import pytest

import blockid


@pytest.fixture
def day(root):
    return pd.read_csv(root / "examples/valve-next-day.csv")


def test_it_simulates_and_predicts_as_the_command_does(valve, day, root, command):
    valve.save("m.json")
    log = root / "examples/valve-next-day.csv"

    def printed(*arguments):
        return pd.read_csv(io.StringIO(command(*arguments)))

    free = printed("simulate", "m.json", log, "--window", 20)[["level"]]
    for ours in [
        valve.simulate(day.valve, window=day.level[:20]),
        valve.simulate(day, window=20),
        valve.simulate(log, window=20),
    ]:
        np.testing.assert_allclose(ours, free, rtol=1e-9)
    ahead = printed("predict", "m.json", log, "--horizon", 5)
    band = valve.predict(day.valve, day.level, horizon=5, level=0.95)
    expected = ahead[["level", "level_low", "level_high"]]
    np.testing.assert_allclose(np.hstack(band), expected, rtol=1e-9)
    assert 0.9 < np.mean((band.low[:, 0] < day.level) & (day.level < band.high[:, 0])) < 0.99


def test_a_validation_scores_the_free_run_after_its_window(valve, day):
    check = valve.validate(day, window=20)
    error = (valve.simulate(day, window=20)[:, 0] - day.level)[20:]
    np.testing.assert_allclose(check.rmse, [[np.sqrt(np.mean(error**2))]])
    assert valve.validate(day.valve, day.level, window=20).rmse == check.rmse
    check.save("check.html")
    assert "<svg" in Path("check.html").read_text()


def test_its_linear_model_steps_as_it_does(valve):
    linear = valve.linearize(at={"valve": 70})
    assert linear.time_constants[0] == pytest.approx(19, rel=0.05)
    system = linear.to_control()
    assert (system.dt, system.input_labels) == (2, ["valve"])
    step = np.r_[0, np.ones(99)]
    expected = valve.simulate(70 + step)[:, 0] - linear.y0
    np.testing.assert_allclose(control.forced_response(system, U=step).outputs, expected, atol=1e-6)


def test_it_is_the_same_after_a_pickle_a_file_and_an_export(valve, day):
    valve.save("m.json")
    valve.export("exported.py")
    expected, u = valve.simulate(day), day[["valve"]].to_numpy()
    copy = pickle.loads(pickle.dumps(valve))
    assert copy.report == valve.report
    np.testing.assert_array_equal(copy.simulate(u), expected)
    np.testing.assert_array_equal(blockid.load("m.json").simulate(u), expected)
    np.testing.assert_allclose(runpy.run_path("exported.py")["simulate"](u), expected)


def test_the_stored_models_of_every_release_open(root):
    paths = list(root.glob("tests/formats/model*.json"))
    assert paths
    for path in paths:
        assert blockid.load(path).dt == json.loads(path.read_text())["dt"]


def test_its_figures_are_saved_in_each_format(valve, day):
    figures = valve.plot(day, window=20)
    assert figures.keys() > valve.plot().keys()
    name, figure = next(iter(figures.items()))
    for kind, start in [("png", b"\x89PNG"), ("svg", b"<svg"), ("pdf", b"%PDF")]:
        figure.save(path := Path(f"figures/{name}.{kind}"))
        assert path.read_bytes().startswith(start)
    with pytest.raises(ValueError, match="saved as"):
        figure.save("figure.jpg")


def test_a_notebook_shows_its_equations_and_its_names_as_text(plant):
    model = blockid.fit(*plant, method="arx", outputs="<b>level</b>")
    assert "&lt;b&gt;level&lt;/b&gt;" in model._repr_html_()
    assert "<b>" not in model._repr_html_()
    assert "q⁻¹" in model._repr_html_()


def test_it_does_not_write_over_data(valve):
    Path("log.csv").write_text("t,u,y\n0,1,2\n1,3,4\n")
    with pytest.raises(ValueError, match="log.csv"):
        valve.save("log.csv")
    assert Path("log.csv").read_text() == "t,u,y\n0,1,2\n1,3,4\n"
