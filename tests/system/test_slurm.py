"""Against a one-node Slurm of the test's own, which must be started as root."""

import os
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


def test_a_lost_job_is_submitted_again(blockid):
    example = blockid.root / "examples/my_method.py"
    script = f'test -e go || {{ touch waiting; sleep 100; }}; python3 {example} "$1"'
    (blockid.folder / "wait.sh").write_text(script)
    study = ["compare", "--task", "chen-h", "--command", "waits=sh wait.sh", "--replicates", 1]
    study += ["--slurm", "--out", "out"]
    first = blockid.start(*study)
    wait_for((blockid.folder / "waiting").exists)
    output("scancel", "--name", "blockid")
    assert "ended without a result" in first.communicate(timeout=100)[1]
    (blockid.folder / "go").touch()
    assert "1 to run" in blockid.run(*study)
    assert [row["status"] for row in blockid.scores("out")] == ["scored"]


def test_a_refused_job_gives_slurms_reason(blockid):
    study = ["compare", "--task", "chen-h", "--out", "out", "--slurm", "--partition", "none"]
    assert "invalid partition" in blockid.run(*study, status=1).lower()
