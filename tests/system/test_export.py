"""Exported models, run by Python, a C compiler and FMPy; and linear models, by python-control."""

import ctypes
import importlib.util
import io
import json
import os
import subprocess
import zipfile
from pathlib import Path

import control
import fmpy
import fmpy.validation
import numpy as np
import pytest
from conftest import BINARY, ROOT
from fmpy.fmi2 import FMU2Slave

MODELS = sorted((ROOT / "tests/blocks").glob("*.json"))
NAMES = ['a"b\\ */ ??/ <&> """ é😀\n#include', "import os; 1e3"]
HEADERS = Path(fmpy.__file__).parent / "c-code"
STRICT = ["cc", "-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", "-O1"]


def printed(*arguments):
    command = [BINARY, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def simulated(folder, path, inputs, *options):
    model = json.loads(path.read_text())
    table = np.column_stack([np.arange(len(inputs)) * model["dt"], inputs])
    header = ",".join(["t", *model["inputs"]])
    np.savetxt(folder / "u.csv", table, delimiter=",", header=header, comments="")
    text = printed("simulate", path, folder / "u.csv", *options)
    return np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1)[:, 1:]


def module(folder, path):
    printed("export", path, "--to", "python", "--out", folder / "m.py")
    spec = importlib.util.spec_from_file_location("m", folder / "m.py")
    loaded = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(loaded)
    return loaded


def library(folder, path):
    printed("export", path, "--to", "c", "--out", folder / "2 m.c")
    subprocess.run(
        [*STRICT, "-shared", "-fPIC", "2 m.c", "-o", "m.so", "-lm"], cwd=folder, check=True
    )
    needed = subprocess.check_output(["nm", "-u", folder / "m.so"], text=True)
    assert "alloc" not in needed
    return ctypes.CDLL(folder / "m.so")


def by_c(compiled, inputs, outputs, from_rest):
    state, result = np.zeros(100_000), np.zeros((len(inputs), outputs))
    if from_rest:
        compiled.model_2_m_rest(state.ctypes)
    else:
        compiled.model_2_m_init(state.ctypes, inputs[0].ctypes)
    for u, y in zip(inputs, result, strict=True):
        compiled.model_2_m_step(state.ctypes, u.ctypes, y.ctypes)
    return result


def unit(folder, path):
    printed("export", path, "--to", "fmu", "--out", folder / "m.fmu")
    assert fmpy.validation.validate_fmu(str(folder / "m.fmu")) == []
    return str(folder / "m.fmu")


def by_fmu(name, inputs, parts=1):
    description = fmpy.read_model_description(name)
    places = [variable.valueReference for variable in description.modelVariables]
    count, dt = inputs.shape[1], float(description.defaultExperiment.stepSize)
    slave = FMU2Slave(
        guid=description.guid,
        unzipDirectory=fmpy.extract(name, name + f".{parts}"),
        modelIdentifier=description.coSimulation.modelIdentifier,
    )
    slave.instantiate()
    slave.setupExperiment(startTime=3.0)
    slave.enterInitializationMode()
    slave.setReal(places[:count], list(inputs[0]))
    slave.exitInitializationMode()
    rows = []
    for k, u in enumerate(inputs):
        slave.setReal(places[:count], list(u))
        rows.append(slave.getReal(places[count:]))
        for part in range(parts):
            slave.doStep(3.0 + (k + part / parts) * dt, dt / parts)
    slave.terminate()
    slave.freeInstance()
    return np.array(rows)


def assert_same(found, expected, limits=()):
    """Where an inverse holds one output at a limit, the others minimise a miss that is not zero.

    Rounding leaves such a minimum with half the digits, in `simulate` as much as in an export.
    """
    is_held = np.isin(expected, limits).any(axis=1, keepdims=True)
    assert (np.abs(found - expected) <= np.where(is_held, 1e-7, 1e-9) * np.ptp(expected, 0)).all()
    assert is_held.mean() < 0.7


def check_exports(folder, path, inputs, limits=()):
    python, compiled = module(folder, path), library(folder, path)
    for from_rest in (True, False):
        expected = simulated(folder, path, inputs, *["--from-rest"][:from_rest])
        expected = expected[:, : len(python.OUTPUTS)]
        assert_same(python.simulate(inputs, from_rest=from_rest), expected, limits)
        assert_same(by_c(compiled, inputs, expected.shape[1], from_rest), expected, limits)
    name = unit(folder, path)
    for parts in (1, 3):
        assert_same(by_fmu(name, inputs, parts), expected, limits)


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.stem)
def test_every_kind_of_block_runs_as_simulate_does(tmp_path, path):
    count = len(json.loads(path.read_text())["inputs"])
    levels = np.random.default_rng(1).uniform(-1.2, 1.2, (60, count))
    limits = json.loads(path.read_text())["block"]["blocks"][-1].get("limits", ())
    check_exports(tmp_path, path, np.repeat(levels, 4, axis=0), limits)


@pytest.mark.parametrize("method", ["auto", "narx", "feedback", "process", "gomez-baeyens"])
def test_fitted_models_do_too(tmp_path, method):
    roles = ["--inputs", "valve", "--outputs", "level", "--method", method]
    printed("fit", ROOT / "examples/valve.csv", *roles, "--model", tmp_path / "m.json")
    levels = np.random.default_rng(1).uniform(25, 75, (30, 1))
    check_exports(tmp_path, tmp_path / "m.json", np.repeat(levels, 8, axis=0))


def test_fmpys_own_loop_runs_the_valve(tmp_path):
    roles = ["--inputs", "valve", "--outputs", "level"]
    printed("fit", ROOT / "examples/valve.csv", *roles, "--model", tmp_path / "m.json")
    u = np.repeat(np.random.default_rng(1).uniform(25, 75, 20), 5)
    signals = np.rec.fromarrays([2.0 * np.arange(100), u], names="time,valve")
    result = fmpy.simulate_fmu(
        unit(tmp_path, tmp_path / "m.json"), stop_time=198, output_interval=2, input=signals
    )
    assert_same(result["level"][:, None], simulated(tmp_path, tmp_path / "m.json", u))


def test_names_stay_text_and_an_fmu_without_a_compiler_has_its_sources(tmp_path):
    model = json.loads((ROOT / "tests/blocks/table.json").read_text())
    path = tmp_path / "odd.json"
    path.write_text(json.dumps(model | {"inputs": NAMES, "outputs": NAMES[::-1]}))
    assert module(tmp_path, path).INPUTS == NAMES
    names = (ctypes.c_char_p * 2).in_dll(library(tmp_path, path), "model_2_m_input_names")
    assert [name.decode() for name in names] == NAMES
    variables = fmpy.read_model_description(unit(tmp_path, path)).modelVariables
    assert variables[0].name == NAMES[0].replace("\n", " ")

    command = [BINARY, "export", path, "--to", "fmu", "--out", "s.fmu"]
    ended = subprocess.run(
        command, cwd=tmp_path, env=os.environ | {"CC": "absent"}, capture_output=True, check=True
    )
    assert b"only its sources" in ended.stderr
    zipfile.ZipFile(tmp_path / "s.fmu").extractall(tmp_path)
    subprocess.run([*STRICT, f"-I{HEADERS}", "-c", "sources/unit.c"], cwd=tmp_path, check=True)


PREFIXING = """
#define PASTE(a, b) a##b
#define JOIN(a, b) PASTE(a, b)
#define fmi2FullName(name) JOIN(FMI2_FUNCTION_PREFIX, name)
"""


def test_two_units_link_into_one_program_and_keep_the_state_of_their_initialisation(tmp_path):
    u, calls = np.random.default_rng(1).normal(size=200), ""
    for name, gain in [("first", 0.5), ("second", 0.25)]:
        y = np.ravel(control.forced_response(control.tf([gain], [1, -0.5], 1), U=u).outputs)
        log, model, archive = (tmp_path / f"{name}.{kind}" for kind in ("csv", "json", "fmu"))
        np.savetxt(log, np.column_stack([u, y]), delimiter=",", header="u,y", comments="")
        printed("fit", log, "--method", "linear", "--model", model)
        printed("export", model, "--to", "fmu", "--out", archive)
        zipfile.ZipFile(archive).extractall(tmp_path / name)
        description = fmpy.read_model_description(archive)
        assert description.outputs[0].dependencies == []
        calls += f'RUN({name}, "{description.guid}")'
    host = (ROOT / "tests/system/fmu_host.h").read_text()
    (tmp_path / "host.c").write_text(f"{host}int main(void) {{ {calls} }}")
    # FMPy's copy of this header drops the prefix, which the standard's own keeps.
    standard = (
        (HEADERS / "fmi2Functions.h")
        .read_text()
        .replace("#define fmi2FullName(name) name", PREFIXING)
    )
    (tmp_path / "fmi2Functions.h").write_text(standard)
    sources = ["host.c", "first/sources/unit.c", "second/sources/unit.c"]
    subprocess.run(["cc", "-I.", f"-I{HEADERS}", *sources, "-lm"], cwd=tmp_path, check=True)
    lines = subprocess.check_output(tmp_path / "a.out", text=True).splitlines()
    assert lines[1::2] == ["0.50", "0.25"] and lines[0] == "first: Only inputs can be set."


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.stem)
def test_python_control_agrees_with_the_linear_model(tmp_path, path):
    shown = json.loads(printed("show", path, "--at", "u1=0.31", "--json"))
    u0, states = np.array(shown["u0"]) + 0.0, len(shown["A"])
    if len(u0) > 1:
        shown = json.loads(printed("show", path, "--at", "u1=0.31,u2=0.4", "--json"))
        u0 = np.array(shown["u0"])
    sizes = {"A": (states, states), "B": (states, len(u0)), "C": (len(shown["y0"]), states)}
    matrices = [np.reshape(shown[name], size) for name, size in sizes.items()]
    system = control.ss(*matrices, shown["D"], shown["dt"])
    change = np.outer(np.arange(300) > 0, np.eye(len(u0))[0])
    runs = [u0 + step * change for step in (1e-4, -1e-4)]
    if path.stem == "hysteresis":
        # Its linear model is for a move that has taken up the play, so these only go upwards.
        runs = [np.vstack([u0 - 10, u0 + step * change]) for step in (2e-4, 0)]
    up, down = (simulated(tmp_path, path, run)[-len(change) :] for run in runs)
    linear = control.forced_response(system, U=change.T, squeeze=False).outputs.T
    assert np.abs(linear - (up - down) / 2e-4).max() <= 1e-4 * np.abs(linear).max()
    if "integrator" not in path.stem:
        assert np.allclose(shown["gain"], system.dcgain(), atol=1e-9)
        poles = np.abs(system.poles())
        slowest = [-shown["dt"] / np.log(poles.max())] if states else []
        assert np.allclose(shown["time_constants"][:1], slowest, rtol=1e-4)
