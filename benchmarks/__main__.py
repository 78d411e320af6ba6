"""Prints every figure as a row of a table. Name groups to run only those."""

import compileall
import os
import platform
import sys

from . import energy, importing, network, raceways, routing, solving, tiers, window
from .garages import ROOT

GROUPS = {
    "methods": solving.methods,
    "network-proofs": network.proofs,
    "network": network.reach,
    "tiers": tiers.every_stall,
    "replanning": solving.replanning,
    "routing": routing.routing,
    "raceways": raceways.raceways,
    "studies": solving.studies,
    "energy": energy.energy,
    "files": solving.files,
    "importing": importing.importing,
    "recognition": importing.recognition,
    "scans": importing.scans,
    "window": window.window,
}

if unknown := set(sys.argv[1:]) - set(GROUPS):
    sys.exit(f"There is no group {', '.join(unknown)}. Choose from {', '.join(GROUPS)}.")
# An installed program has its bytecode, which a Python that is told to write none would make at every start.
compileall.compile_dir(ROOT / "evcs_desktop", quiet=1)
print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
print("| Work | Measured | Target |\n|---|---|---|")
for name in sys.argv[1:] or GROUPS:
    GROUPS[name]()
