"""A real SLURM of one node, private to a test and listening on loopback only."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import psutil
import pytest

# NoInAddrAny binds each daemon to the address that the machine's name resolves to.
CONFIG = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthInfo=socket={root}/munge.socket
SlurmUser=root
StateSaveLocation={root}
SlurmdSpoolDir={root}/spool
SlurmctldPidFile={root}/slurmctld.pid
SlurmdPidFile={root}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
NodeName={host} NodeAddr=127.0.0.1 CPUs=4 RealMemory=16000
PartitionName=all Nodes=ALL Default=YES State=UP
"""


def _free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def _wait_for(condition, what):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.5)


@contextmanager
def single_node():
    """Yields the environment in which sbatch reaches it and its jobs find `pandora`."""
    host = socket.gethostname().partition(".")[0]
    if not all(map(shutil.which, ("munged", "slurmctld", "slurmd"))) or os.geteuid():
        pytest.skip("needs root, and Debian's slurm-wlm and munge")
    if not socket.gethostbyname(host).startswith("127."):
        pytest.skip("this machine's name is not on loopback, so SLURM would face the network")
    with ExitStack() as stack:
        root = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        root.chmod(0o755)
        (root / "munge.key").touch(0o600)
        (root / "munge.key").write_bytes(os.urandom(128))
        ports = _free_port(), _free_port()
        (root / "slurm.conf").write_text(CONFIG.format(host=host, root=root, ports=ports))
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        environment = os.environ | {"SLURM_CONF": str(root / "slurm.conf"), "PATH": path}

        def start(*words):
            daemon = stack.enter_context(subprocess.Popen(words, env=environment))
            stack.callback(daemon.terminate)
            return psutil.Process(daemon.pid)

        def ask(*words):
            return subprocess.run(words, env=environment, capture_output=True, text=True).stdout

        files = [f"--{name}-file={root}/munge.{name}" for name in ("key", "pid", "seed")]
        start("munged", "--foreground", f"--socket={root}/munge.socket", *files)
        _wait_for((root / "munge.socket").exists, "munged")
        daemons = start("slurmctld", "-D"), start("slurmd", "-D")
        _wait_for(lambda: ask("sinfo", "--noheader", "--format=%t").strip() == "idle", "the node")
        assert all(c.laddr.ip.startswith("127.") for d in daemons for c in d.net_connections())
        try:
            yield environment
        finally:
            ask("scancel", "--user=root")
            _wait_for(lambda: not ask("squeue", "--noheader").strip(), "the jobs to end")
