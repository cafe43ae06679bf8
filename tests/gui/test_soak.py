import os
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="it counts threads in /proc")
def test_random_actions_leave_no_fault_and_no_thread():
    done = subprocess.run(
        [sys.executable, "-m", "benchmarks.soak", "--actions", "60"],
        cwd=Path(__file__).parents[2],
        env=dict(os.environ, NUMBA_THREADING_LAYER="workqueue"),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "| 60 |" in done.stdout
