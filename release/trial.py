"""Puts a packaged program through a whole job, with no Python on the path.

It reaches each kind of thing that packaging can lose: modules loaded by name, data files and child processes.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from evcs_desktop.exporting.formats import EXPORTS

_DRAWINGS = Path(__file__).resolve().parent.parent / "tests" / "importing" / "faults"


def try_program(evcs: Path) -> None:
    """Stops the build if a command fails."""
    sample = evcs.parent / "sample_projects" / "paper-case.evcs"
    with tempfile.TemporaryDirectory() as folder:
        environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
        environment["PATH"] = folder

        def run(*arguments: str | Path) -> None:
            words = " ".join(Path(each).name for each in arguments)
            print(f"Trying evcs {words}", flush=True)
            done = subprocess.run(
                [evcs, *arguments], cwd=folder, env=environment, input=b"", capture_output=True, check=False
            )
            if done.returncode:
                sys.exit(
                    f"`evcs {words}` ended with {done.returncode}:\n{done.stderr.decode(errors='replace')}"
                )

        for name in ("vector-plan.pdf", "stripes.dwg", "survey-feet.dxf", "cp949.geojson", "formulas.xlsx"):
            run("import", _DRAWINGS / name, "-o", f"{name}.evcs")
        run(
            "optimize",
            sample,
            "--layout",
            "network",
            "--sizing",
            "nec",
            "--ports",
            "8",
            "--save",
            "plan.evcs",
        )
        for suffix in (key for key in EXPORTS if key.startswith(".")):
            run("report", "plan.evcs", "-o", f"plan{suffix}")
        run("report", "plan.evcs", "-o", "set.dxf", "--dxf", "set")
        run("import", "plan.png", "-o", "scan.evcs")
        for study in ("curve", "energy"):
            run("study", study, "plan.evcs")
