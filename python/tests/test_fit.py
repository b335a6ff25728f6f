import datetime
import re
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest

import blockid

NAMES = {"inputs": ["a", "b"], "outputs": "y"}


def quick(*data, **options):
    return blockid.fit(*data, method="arx", order=1, **options)


def test_a_file_gives_the_model_and_the_report_of_the_command(valve, root, command):
    log = root / "examples/valve.csv"
    printed = command("fit", log, "--inputs", "valve", "--outputs", "level", "--model", "m.json")
    assert valve.to_json() == Path("m.json").read_text()
    assert valve.report.strip() in printed


def test_arrays_and_a_seed_give_the_model_of_the_command(plant, command):
    u, y = plant
    np.savetxt("log.csv", np.c_[u, y], delimiter=",", header="u1,u2,y1", comments="")
    names = "--inputs", "u1,u2", "--outputs", "y1"
    command("fit", "log.csv", *names, "--dt", 0.5, "--seed", 7, "--model", "m.json")
    for threads in (1, 2):
        model = blockid.fit(u=u, y=y, dt=0.5, seed=7, threads=threads)
        assert model.to_json() == Path("m.json").read_text()
    np.testing.assert_allclose(model.linearize().gain, [[2, -1]], rtol=0.01)


def unaligned(u):
    return np.frombuffer(b"\0" + u.tobytes(), offset=1).reshape(u.shape)


@pytest.mark.parametrize(
    "form",
    [
        np.asfortranarray,
        np.ma.masked_invalid,
        np.ndarray.tolist,
        pd.DataFrame,
        unaligned,
        lambda u: u.repeat(2, axis=0)[::2],
        lambda u: u[::-1, ::-1].copy()[::-1, ::-1],
        *(lambda u, kind=kind: u.astype(kind) for kind in ["f2", "f4", ">f8", "i8", "u1", "O"]),
    ],
)
def test_any_type_stride_or_order_gives_the_same_result(plant, form):
    u, y = plant
    model = quick(u, y)
    assert quick(form(u), y).to_json() == model.to_json()
    np.testing.assert_array_equal(model.simulate(form(u)), model.simulate(u))


def test_every_kind_of_frame_gives_the_model_of_the_arrays(plant):
    u, y = plant
    expected = quick(u, y, dt=2, **NAMES)
    columns = {"t": 2.0 * np.arange(len(y)), "y": y, "b": u[:, 1], "a": u[:, 0]}
    frame = pd.DataFrame(columns)
    for data in [
        columns,
        frame,
        frame.set_index("t"),
        frame.convert_dtypes(),
        frame.to_records(index=False),
        pl.DataFrame(columns),
        pl.LazyFrame(columns),
        blockid.Record(u, y, dt=2),
    ]:
        model = quick(data, **NAMES)
        assert repr(model) == repr(expected), type(data)
        np.testing.assert_array_equal(model.simulate(u), expected.simulate(u))


def test_time_stamps_give_the_sample_time_in_seconds(plant):
    u, y = plant
    columns = {"a": u[:, 0], "b": u[:, 1], "y": y}
    # The clocks go forward in this night.
    index = pd.date_range("2024-03-31", periods=len(y), freq="min", tz="Europe/Paris")
    start, minute = datetime.datetime(2024, 1, 1), datetime.timedelta(minutes=1)
    stamps = [start + k * minute for k in range(len(y))]
    for data in [pd.DataFrame(columns, index=index), pl.DataFrame({"when": stamps, **columns})]:
        assert quick(data, **NAMES).dt == 60


def test_a_temperature_named_t_is_no_time(plant):
    u, y = plant
    expected = quick(u, y, dt=2).simulate(u)
    frame = pd.DataFrame({"a": u[:, 0], "b": u[:, 1], "T": y})
    for model in [
        quick(frame, inputs=["a", "b"], outputs="T", dt=2),
        quick(frame[["a", "b"]], frame["T"], dt=2),
    ]:
        assert (model.inputs, model.outputs, model.dt) == (["a", "b"], ["T"], 2)
        np.testing.assert_array_equal(model.simulate(frame[["b", "a"]]), expected)


def test_a_list_is_several_records(plant):
    u, y = plant
    # Each record moves only one input, so neither would do alone.
    inputs = [u * [1, 0], u * [0, 1]]
    truth = quick(u, y)
    model = quick(inputs, [truth.simulate(one) for one in inputs])
    np.testing.assert_allclose(model.linearize().gain, truth.linearize().gain, rtol=1e-6)


def test_nan_and_a_mask_are_missing_outputs(plant):
    u, y = plant
    gone = np.arange(len(y)) % 3 == 1
    model = blockid.fit(u, np.where(gone, np.nan, y), method="linear")
    np.testing.assert_allclose(model.linearize().gain, [[2, -1]], rtol=0.01)
    masked = np.ma.array(np.where(gone, 1e6, y), mask=gone)
    assert blockid.fit(u, masked, method="linear").to_json() == model.to_json()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda u, y: blockid.fit(u.T, y), "seems to be transposed"),
        (lambda u, y: blockid.fit(u, y[None]), "seems to be transposed"),
        (lambda u, y: quick(u, y).simulate(u.T), "seems to be transposed"),
        (lambda u, y: quick(u, y).simulate(y), "must have 2 channel"),
        (lambda u, y: blockid.fit(u, y[1:]), "u has 300 samples, but y has 299"),
        (lambda u, y: blockid.fit(u), "give both u and y"),
        (lambda u, y: blockid.fit([u, u], [y]), "u holds 2 record"),
        (lambda u, y: blockid.fit(list(u), list(u)), "rows of one"),
        (lambda u, y: blockid.fit(u + 0j, y), "not an array of real numbers"),
        (lambda u, y: blockid.fit(u[..., None], y), r"must be \(time, channel\)"),
        (lambda u, y: blockid.fit(u, y + np.inf), "y1"),
        (lambda u, y: blockid.fit(u, y * np.nan), "has no values"),
        (lambda u, y: blockid.fit(u[:0], y[:0]), "row"),
        (lambda u, y: blockid.fit(u, y, dt=0), "dt must be positive"),
        (lambda u, y: blockid.fit(u, y, seed=-1), "seed must be at least 0"),
        (lambda u, y: blockid.fit(u, y, method="hamerstein"), "hammerstein"),
        (lambda u, y: blockid.fit(u, y, ordre=2), "order"),
        (lambda u, y: blockid.fit("absent.csv"), "absent.csv"),
        (lambda u, y: blockid.load("absent.json"), "absent.json"),
        (lambda u, y: blockid.Model("{}"), "model"),
    ],
)
def test_bad_input_is_a_value_error_that_names_its_cause(plant, call, message, capfd):
    with pytest.raises(ValueError, match=message):
        call(*plant)
    assert capfd.readouterr() == ("", "")


def test_an_error_has_the_words_of_the_command(root, command):
    log = root / "examples/valve.csv"
    printed = command("fit", log, "--inputs=vale", "--outputs=level", "--model=m.json", status=2)
    with pytest.raises(blockid.InputError, match="vale") as caught:
        blockid.fit(log, inputs="vale", outputs="level")
    assert str(caught.value) in printed


def test_what_is_left_out_is_a_warning_at_the_callers_line(plant, capfd):
    u, y = plant
    with pytest.warns(blockid.DataWarning, match="u3") as caught:
        model = quick(np.c_[u, np.ones(len(u))], y)
    assert model.inputs == ["u1", "u2"]
    assert caught[0].filename == __file__
    assert capfd.readouterr() == ("", "")


def test_progress_is_shown_when_asked_for(plant, capfd):
    blockid.fit(*plant, progress=True)
    out, err = capfd.readouterr()
    assert not out and re.search(r"fit: step \d", err)


def test_named_channels_are_never_taken_by_position(plant):
    u, y = plant
    frame = pd.DataFrame({"a": u[:, 0], "b": u[:, 1], "p": y, "q": -3 * y})
    ab, ba, pq, qp = (frame[list(names)] for names in ["ab", "ba", "pq", "qp"])
    model, swapped = quick(ab, pq), blockid.Record(ba, qp)
    expected = model.simulate(u, window=pq[:20])
    for other in [
        quick([ab, ba], [pq, qp]),
        quick([blockid.Record(ab, pq), swapped]),
        quick(ba, qp, inputs=["a", "b"], outputs=["p", "q"]),
        quick(swapped, inputs=["a", "b"], outputs=["p", "q"]),
    ]:
        np.testing.assert_allclose(other.simulate(u), model.simulate(u), atol=1e-6)
    np.testing.assert_array_equal(model.simulate(swapped, window=20), expected)
    np.testing.assert_array_equal(model.validate(swapped).rmse, model.validate(frame).rmse)
    assert model.linearize(at=pd.Series({"b": 9, "a": 1})).u0.tolist() == [1, 9]
    with pytest.raises(ValueError, match="are b, c, but a, b are expected"):
        model.simulate(blockid.Record(u, y, inputs=["b", "c"]))


def test_an_index_of_dates_is_the_time_of_series_too(plant):
    u, y = plant
    index = pd.date_range("2024-01-01", periods=len(y), freq="10min")
    other = pd.date_range("2020-01-01", periods=len(y), freq="s")
    frame = pd.DataFrame({"a": u[:, 0], "T": u[:, 1], "y": y, "saved": other}, index=index)
    for data in [frame, frame.to_period()]:
        assert quick(data, inputs=["a", "T"], outputs="y").dt == 600
    model = quick(frame[["a", "T"]], frame.y)
    assert model.dt == 600
    np.testing.assert_array_equal(model.simulate(frame), model.simulate(u))
    gapped, sparse = frame.drop(index[100:140]), frame.iloc[::2]
    for call, message in [
        (lambda: quick(gapped.a, gapped.y), "not evenly spaced"),
        (lambda: quick(frame.a[1:], frame.y[:-1]), "indexes of u and y differ"),
        (lambda: model.validate(sparse[["a", "T"]], sparse.y), "1200"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


def test_times_and_vectors_as_numpy_pandas_and_scipy_give_them(plant):
    u, y = plant[0][:, 0], np.ravel(plant[1])
    assert quick(u, y, dt=np.timedelta64(2_000_000, "us")).dt == 2
    steps = pd.Index(5 * np.arange(len(u)), name="Time")
    assert quick(pd.Series(u, steps), pd.Series(y, steps)).dt == 5
    loaded = {"__header__": b"MATLAB", "u": u[:, None], "y": y[None, :]}
    assert quick(loaded).to_json() == quick({"u": u, "y": y}).to_json()


def test_a_stretch_is_excluded_and_only_force_replaces_a_file_of_the_users(plant):
    with pytest.warns(match="leaves out 10 of"):
        model = quick({"u": plant[0][:, 0], "y": np.ravel(plant[1])}, exclude="20..30@y")
    Path("notes").write_text("mine")
    with pytest.raises(blockid.InputError, match="left as it is"):
        model.save("notes")
    model.save("notes", force=True)
    assert blockid.load("notes").to_json() == model.to_json()
