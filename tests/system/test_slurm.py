"""Against a one-node Slurm of the test's own, which must be started as root."""

import os
import re
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from pathlib import Path

import pytest


def output(*command):
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout


def wait_for(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.2)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


@pytest.fixture(scope="module", autouse=True)
def cluster():
    with tempfile.TemporaryDirectory() as name, pytest.MonkeyPatch.context() as patch:
        home = Path(name)
        home.chmod(0o755)
        for part in ("state", "spool"):
            (home / part).mkdir()
        (home / "slurm.conf").write_text(f"""ClusterName=test
SlurmctldHost=localhost
SlurmctldPort={free_port()}
SlurmdPort={free_port()}
SlurmUser=root
AuthInfo=socket={home}/sock
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
MaxArraySize=4
NodeName=localhost CPUs=2 RealMemory=1000
PartitionName=main Nodes=ALL Default=YES
PartitionName=other Nodes=ALL
""")
        patch.setenv("SLURM_CONF", f"{home}/slurm.conf")
        patch.setenv("PATH", f"{os.environ['PATH']}:/usr/sbin")
        subprocess.run(["mungekey", "-c", "-k", home / "key"], check=True)
        files = [f"--{kind}-file={home}/{kind}" for kind in ("key", "pid", "seed")]
        daemons = [subprocess.Popen(["munged", "-F", f"--socket={home}/sock", *files])]
        try:
            wait_for((home / "sock").exists)
            daemons.append(subprocess.Popen(["slurmctld", "-D"]))
            daemons.append(subprocess.Popen(["slurmd", "-D", "-N", "localhost"]))
            wait_for(lambda: "idle" in output("sinfo"))
            yield
        finally:
            for daemon in reversed(daemons):
                daemon.terminate()
                daemon.wait()


def results(rows):
    return [(row["method"], row["replicate"], row["status"], row["rmse"]) for row in rows]


def test_an_array_scores_as_a_local_run_does(blockid):
    study = ["compare", "--task", "chen-h", "--method", "arx", "--method", "hammerstein"]
    study += ["--replicates", 3]
    limits = ["--slurm", "--partition", "other", "--time", "7", "--mem", "300M"]
    blockid.run(*study, "--out", "local")
    blockid.run(*study, "--out", "it's shared", *limits)
    assert results(blockid.scores("it's shared")) == results(blockid.scores("local"))

    jobs = output("squeue", "-h", "-r", "-t", "all", "-o", "%F %P %l %m").splitlines()
    assert len(jobs) == 6
    assert len(set(jobs)) == 2, "six cells need two arrays of at most four"
    assert all(job.endswith("other 7:00 300M") for job in jobs)
    assert "0 to run, 6 cached" in blockid.run(*study, "--out", "it's shared", *limits)


@pytest.fixture
def waiting(blockid):
    """A study whose runs note their start in `started`, and then wait for the file `go`."""
    example = blockid.root / "examples/my_method.py"
    script = f'echo >> started; until test -e go; do sleep 0.1; done; python3 {example} "$1"'
    (blockid.folder / "wait.sh").write_text(script)
    study = ["compare", "--task", "chen-h", "--command", "waits=sh wait.sh", "--replicates", 3]
    yield [*study, "--slurm", "--out", "out"]
    (blockid.folder / "go").touch()


def start(blockid, study):
    """The process and its job, which it must show while it waits."""
    process = blockid.start(*study)
    job = next(found[1] for line in process.stderr if (found := re.search(r"job (\d+)", line)))
    wait_for((blockid.folder / "started").exists)
    return process, job


def statuses(blockid):
    return [row["status"] for row in blockid.scores("out")]


@pytest.fixture
def stand_in(blockid, monkeypatch):
    """Puts a script before one of Slurm's programs, for what needs a database or NFS."""

    def install(program, script):
        path = blockid.folder / "bin" / program
        path.parent.mkdir(exist_ok=True)
        path.write_text(f"#!/bin/sh\nreal={shutil.which(program)}\n{script}\n")
        path.chmod(0o755)
        monkeypatch.setenv("PATH", f"{path.parent}:{os.environ['PATH']}")

    return install


def test_a_lost_job_is_submitted_again(blockid, waiting):
    first, job = start(blockid, waiting)
    output("scancel", job)
    assert "ended without a result (CANCELLED)" in first.communicate(timeout=100)[1]
    (blockid.folder / "go").touch()
    assert "3 to run" in blockid.run(*waiting)
    assert statuses(blockid) == ["scored"] * 3


def test_ctrl_c_cancels_the_array_and_the_next_run_goes_on(blockid, waiting):
    first, job = start(blockid, waiting)
    first.send_signal(signal.SIGINT)
    assert f"cancelled Slurm job {job}" in first.communicate(timeout=100)[1]
    assert first.returncode == -signal.SIGINT
    wait_for(lambda: not output("squeue", "-h"))
    (blockid.folder / "go").touch()
    blockid.run(*waiting)
    assert statuses(blockid) == ["scored"] * 3


@pytest.mark.parametrize("loss", [signal.SIGHUP, signal.SIGKILL])
def test_after_a_lost_login_the_next_run_waits_for_the_same_array(blockid, waiting, loss):
    first, job = start(blockid, waiting)
    first.send_signal(loss)
    first.wait()
    second, same = start(blockid, waiting)
    (blockid.folder / "go").touch()
    assert (same, second.wait(timeout=100)) == (job, 0)
    assert "submitted" not in second.stderr.read()
    assert statuses(blockid) == ["scored"] * 3
    assert len((blockid.folder / "started").read_text()) == 3


def test_a_job_that_slurm_killed_says_what_to_raise(blockid, waiting, stand_in):
    lines = "7_0|TIMEOUT\\n7_1|FAILED\\n7_1.batch|OUT_OF_MEMORY\\n"
    stand_in("sacct", f'printf "{lines}"')
    first, job = start(blockid, waiting)
    output("scancel", job)
    first.communicate(timeout=100)
    assert statuses(blockid) == ["timed-out", "failed", "failed"]
    messages = [row["message"] for row in blockid.scores("out")]
    assert "raise --time" in messages[0] and "raise --mem" in messages[1]


def test_a_result_that_shows_late_is_waited_for(blockid, stand_in):
    stand_in("squeue", 'echo "slurm_load_jobs error: Invalid job id specified" >&2; exit 1')
    study = ["compare", "--task", "chen-h", "--method", "arx", "--replicates", 2]
    blockid.run(*study, "--slurm", "--out", "out")
    assert statuses(blockid) == ["scored"] * 2


def test_arrays_shrink_to_what_the_cluster_or_the_user_allows(blockid, stand_in):
    refusal = "echo 'sbatch: error: AssocMaxSubmitJobLimit' >&2; exit 1"
    stand_in("sbatch", f'case "$*" in *--array=0-[2-9]*) {refusal};; esac; exec $real "$@"')
    study = ["compare", "--task", "chen-h", "--method", "arx", "--slurm", "--out", "out"]
    assert blockid.run(*study, "--replicates", 4).count("submitted") == 2
    assert blockid.run(*study, "--replicates", 6, "--array-size", 1).count("submitted") == 2
    assert statuses(blockid) == ["scored"] * 6


def test_other_options_reach_sbatch_and_any_folder_gets_its_logs(blockid):
    task = f"python3 {blockid.root / 'examples/my_task.py'}"
    study = f"[slurm]\naccount = 'lab'\ntime = '9'\n[[task]]\nname = 'valve'\ncommand = '{task}'"
    (blockid.folder / "study.toml").write_text(study)
    options = ["--slurm", "--time", "8", "--sbatch-option", "--comment=mine", "--out", "a\\b %a"]
    printed = blockid.run("compare", "study.toml", "--method", "arx", "--replicates", 2, *options)
    job = re.search(r"job (\d+)", printed)[1]
    known = output("squeue", "-h", "-r", "-t", "all", "-j", job, "-o", "%a %l %k")
    assert known.splitlines() == ["lab 8:00 mine"] * 2
    logs = sorted(path.name for path in (blockid.folder / "a\\b %a/slurm").glob("*.log"))
    assert logs == [f"{job}_0.log", f"{job}_1.log"]


def test_a_refused_job_gives_slurms_reason(blockid):
    study = ["compare", "--task", "chen-h", "--out", "out", "--slurm", "--partition", "none"]
    assert "invalid partition" in blockid.run(*study, status=1).lower()


def test_a_job_that_cannot_start_gives_slurms_reason(blockid, stand_in):
    reason = "echo PartitionTimeLimit; exit"
    stand_in("squeue", f'case "$*" in *%r*) {reason};; esac; exec $real "$@"')
    study = ["compare", "--task", "chen-h", "--method", "arx", "--replicates", 1, "--out", "out"]
    printed = blockid.run(*study, "--slurm", "--sbatch-option", "--begin=now+3")
    assert printed.count("for the reason PartitionTimeLimit") == 1
