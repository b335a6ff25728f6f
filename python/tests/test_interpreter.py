"""How the package shares a process."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest

import blockid


def test_only_numpy_is_imported():
    extras = "{'pandas', 'polars', 'control', 'matplotlib', 'typing_extensions'}"
    script = f"import blockid, sys; assert not {extras} & sys.modules.keys()"
    subprocess.run([sys.executable, "-c", script], check=True)


def endless(train, test):
    time.sleep(3600)


@pytest.mark.parametrize(
    "call",
    [
        lambda: blockid.fit(blockid.task("large-plant").train, effort="thorough"),
        lambda: blockid.compare("auto", "large-plant", replicates=100),
        lambda: blockid.compare([endless], "chen-h"),
        lambda: blockid.run("packed-bed", rivals=50),
    ],
)
def test_another_thread_runs_meanwhile_and_ctrl_c_stops_the_call(call, plant):
    def interrupt():
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(1, interrupt)
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            call()
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, before)
    np.testing.assert_allclose(gain(plant), [[2, -1]], rtol=0.02)


def gain(plant):
    return blockid.fit(*plant, method="linear").linearize().gain


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_process_can_fit(plant):
    expected = gain(plant)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        np.testing.assert_array_equal(pool.apply_async(gain, [plant]).get(60), expected)


def test_our_methods_start_while_a_function_is_inside_blas():
    script = """
import numpy as np, blockid
def mine(train, test):
    for _ in range(30):
        np.ones((300, 300)) @ np.ones((300, 300))
    return [record.u for record in test]
blockid.compare(["arx", mine], "chen-h", replicates=10, threads=2)
"""
    threads = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    subprocess.run([sys.executable, "-c", script], env=threads, check=True, timeout=120)
