"""The guard is tried on stand-ins for the socket calls, so that a broken one sends nothing."""

import os
import socket
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from pandora_survey.storage import cache_root
from tests.support.startup.sitecustomize import guard_contact, guard_lookup


@pytest.mark.parametrize("host", ["archive.invalid", "192.0.2.1", "2001:db8::1"])
def test_other_hosts_are_refused(host):
    reached = []
    with pytest.raises(socket.gaierror):
        guard_lookup(reached.append)(host)
    with pytest.raises(OSError, match="may not connect"):
        guard_contact(lambda _, to: reached.append(to))(
            SimpleNamespace(family=socket.AF_INET), (host, 80)
        )
    assert not reached


@pytest.mark.parametrize("host", ["localhost", "127.0.0.1", "::1"])
def test_loopback_is_let_through(host):
    assert guard_lookup(lambda name: name)(host) == host


def test_this_process_and_its_children_are_guarded():
    assert socket.getaddrinfo.__name__ == socket.socket.connect.__name__ == "guarded"
    code = "import socket; print(socket.getaddrinfo.__name__, socket.socket.connect.__name__)"
    assert subprocess.check_output([sys.executable, "-c", code]).split() == [b"guarded"] * 2


def test_only_compiled_code_outlives_the_tests(tmp_path_factory):
    assert cache_root().is_relative_to(tmp_path_factory.getbasetemp())
    assert not Path(os.environ["PANDORA_COMPILE_DIR"]).is_relative_to(cache_root())
