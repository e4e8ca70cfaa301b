import subprocess
import sys

from astropy.io import fits

from tests.support.archive_samples import KOI_ROWS, add_quarters


def test_fetch_by_name_and_then_offline(archive_server, archive_environment, tmp_path):
    def fetch(out, *flags):
        command = [sys.executable, "-m", "pandora_survey", "fetch", "Kepler-9001 c", *flags]
        return subprocess.run(
            [*command, "--out", tmp_path / out],
            env=archive_environment,
            capture_output=True,
            text=True,
        )

    archive_server.tables["cumulative"] = KOI_ROWS
    add_quarters(archive_server, [1, 2])
    too_early = fetch("early", "--offline")
    assert too_early.returncode == 1
    assert "not in the cache" in " ".join(too_early.stderr.split())
    assert not archive_server.requests

    archive_server.faults["file"] = ["cut"]
    online = fetch("online")
    assert online.returncode == 0, online.stderr
    archive_server.requests.clear()
    offline = fetch("offline", "--offline")
    assert offline.returncode == 0, offline.stderr
    assert not archive_server.requests

    first, second = (
        fits.getdata(next((tmp_path / out).rglob("lightcurve.fits")))
        for out in ("online", "offline")
    )
    assert len(first) == 1000
    assert first.tobytes() == second.tobytes()
