"""The most memory that a process has held, on any system.

`python -m benchmarks.memory ARGUMENTS` runs an `evcs` command, then prints that figure on standard error.
"""

import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any


def peak_megabytes() -> float:
    """Of this process. On Linux the figure starts from the peak of the parent, which must be small."""
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset / 2**20
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 2**20


def apart(work: Callable[..., Any], *arguments: object) -> Any:
    """Calls `work` in a new process, whose peak is its own."""
    with ProcessPoolExecutor(1, get_context("forkserver" if sys.platform == "linux" else "spawn")) as process:
        return process.submit(work, *arguments).result()


def measured(*arguments: object) -> tuple[bytes, float]:
    """Runs an `evcs` command, and returns its output and its peak in megabytes."""
    command = [sys.executable, "-m", "benchmarks.memory", *map(str, arguments)]
    if sys.platform == "linux":
        # A small shell in between, which must fork as it has more to do, has no large peak to pass on.
        command = ["sh", "-c", '"$@"; exit $?', "sh", *command]
    done = subprocess.run(command, capture_output=True, check=True, cwd=Path(__file__).parents[1])
    return done.stdout, float(done.stderr.split()[-1])


if __name__ == "__main__":
    from evcs_desktop.cli.main import main

    status = main()
    print(peak_megabytes(), file=sys.stderr)
    sys.exit(status)
