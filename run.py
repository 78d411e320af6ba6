#!/usr/bin/env python3
"""Sets up what is missing, then runs EVCS Desktop from this folder.

python3 run.py [ARGUMENTS]   the window, or any `evcs` command
python3 run.py test          the tests; further arguments go to pytest
python3 run.py lint          ruff and mypy
python3 run.py benchmark     the benchmarks
python3 run.py oldest        the tests, with the oldest libraries that pyproject.toml allows
python3 run.py package       a program for this system that needs no Python, in dist/
"""

import hashlib
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
# These commands have environments of their own, in build/, as they need other packages.
APART = ("oldest", "package")
NO_QT = ("optimize", "study", "import", "register", "--help", "-h", "--version", "lint")
NO_WINDOW = ("test", "oldest", "report", "benchmark")

# Debian's names, where they do not follow from the library's own.
DEBIAN_PACKAGES = {
    "libglib-2.0.so.0": "libglib2.0-0",
    "libgthread-2.0.so.0": "libglib2.0-0",
    "libgobject-2.0.so.0": "libglib2.0-0",
    "libgio-2.0.so.0": "libglib2.0-0",
    "libbrotlidec.so.1": "libbrotli1",
    "libz.so.1": "zlib1g",
}
# OpenCV's wheel for macOS holds video codecs under the GPL, so a package there takes a build without any.
OPENCV_WITHOUT_VIDEO = "-DWITH_FFMPEG=OFF -DWITH_GSTREAMER=OFF -DWITH_AVIF=OFF -DWITH_OPENEXR=OFF"
# Installing one library can bring the next missing one to light.
ROUNDS = 3


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("EVCS Desktop needs Python 3.11 or later; this is " + sys.version.split()[0] + ".")
    command = arguments[0] if arguments else ""
    environment = ROOT / "build" / f"venv-{command}" if command in APART else ROOT / ".venv"
    install_packages(environment, requirements(command))
    has_display = bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))
    if sys.platform == "linux" and command not in NO_QT:
        if command in NO_WINDOW:
            install_system_libraries(environment, "libqoffscreen.so")
        elif has_display or command == "package":
            install_system_libraries(environment, "libqxcb.so")

    def run(module: str, *words: str, folder: "Path | None" = ROOT) -> int:
        try:
            return subprocess.call([str(python_of(environment)), "-m", module, *words], cwd=folder)
        except KeyboardInterrupt:
            return 130

    if command in ("test", "oldest"):
        return run("pytest", *(arguments[1:] or ["-n", "auto", "--maxprocesses", "4"]))
    if command == "lint":
        checks = (["ruff", "check", "."], ["ruff", "format", "--check", "."], ["mypy"])
        return max(run(*check) for check in checks)
    if command == "benchmark":
        return run("benchmarks", *arguments[1:])
    if command == "package":
        return run("release", *arguments[1:])
    return run("evcs_desktop", *arguments, folder=None)


def requirements(command: str) -> "list[str]":
    """What pip is to install for the command."""
    if command == "oldest":
        return ["--only-binary", ":all:", *oldest_versions(), "--editable", ".[test]"]
    if command == "package":
        from_source = ["--no-binary", "opencv-python-headless"] if sys.platform == "darwin" else []
        return [*from_source, "--editable", ".[package]"]
    if command in ("test", "lint", "benchmark"):
        return ["--editable", ".[dev]"]
    return ["--editable", "."]


def oldest_versions() -> "list[str]":
    import tomllib  # Not at the top, so that an older Python gets as far as the message in main.

    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    return [each.partition(",")[0].replace(">=", "==") for each in project["dependencies"]]


def python_of(environment: Path) -> Path:
    return environment / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def install_packages(environment: Path, wanted: "list[str]") -> None:
    """The stamp holds a digest of pyproject.toml, then a line for each list that was installed from it."""
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    python = python_of(environment)
    stamp = environment / "installed.txt"
    installed = stamp.read_text().splitlines() if stamp.exists() and python.exists() else []
    current = installed if digest in installed else [digest]
    request = " ".join(wanted)
    # A list with extras also serves the same list without them.
    if any(line.startswith(request) for line in current):
        return
    say(f"Setting up {environment}. This happens once, and takes a minute or two.")
    if not installed and not make_environment(environment):
        as_root(["apt-get", "install", "-y", "python3-venv"], "Python's venv module is missing.")
        if not make_environment(environment):
            sys.exit(f"The virtual environment {environment} could not be made.")
    pip = [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    settings = os.environ | ({"CMAKE_ARGS": OPENCV_WITHOUT_VIDEO} if "--no-binary" in wanted else {})
    if subprocess.call([*pip, *wanted], cwd=ROOT, env=settings, stdout=sys.stderr):
        sys.exit(
            "The packages could not be installed; pip's message is above. Check the network and try again."
        )
    stamp.write_text("\n".join([*current, request]))


def make_environment(environment: Path) -> bool:
    return (
        subprocess.call([sys.executable, "-m", "venv", "--clear", str(environment)], stdout=sys.stderr) == 0
    )


def install_system_libraries(environment: Path, plugin: str) -> None:
    for _ in range(ROUNDS):
        missing = missing_libraries(environment, plugin)
        if not missing:
            break
        as_root(
            install_command(missing), f"Qt needs system libraries that are missing: {', '.join(missing)}."
        )
    # The font that ships is for plans. Menus and fields take the system's.
    fonts = (Path("/usr/share/fonts"), Path("/usr/local/share/fonts"))
    if shutil.which("apt-get") and not any(any(folder.rglob("*.[ot]t[fc]")) for folder in fonts):
        as_root(["apt-get", "install", "-y", "fonts-dejavu-core"], "No fonts are installed.")


def missing_libraries(environment: Path, plugin: str) -> "list[str]":
    names = (f"plugins/platforms/{plugin}", "lib/libQt6Widgets.so.6", "lib/libQt6PrintSupport.so.6")
    files = [
        str(path) for name in names for path in environment.glob(f"lib/*/site-packages/PySide6/Qt/{name}")
    ]
    if not files or not shutil.which("ldd"):
        return []
    listing = subprocess.run(["ldd", *files], capture_output=True, text=True, check=False).stdout
    return sorted(set(re.findall(r"(\S+) => not found", listing)))


def install_command(libraries: "list[str]") -> "list[str]":
    if shutil.which("apt-get"):
        return ["apt-get", "install", "-y", *sorted(set(map(debian_package, libraries)))]
    for manager in ("dnf", "zypper"):
        if shutil.which(manager):
            return [manager, "install", "-y", *(f"{library}()(64bit)" for library in libraries)]
    if shutil.which("pacman"):
        packages = "xcb-util-cursor xcb-util-keysyms xcb-util-wm libxkbcommon-x11 libglvnd fontconfig dbus"
        return ["pacman", "-S", "--needed", "--noconfirm", *packages.split()]
    sys.exit(
        f"Qt needs these system libraries; install them with your package manager: {', '.join(libraries)}"
    )


def debian_package(library: str) -> str:
    name, _, version = library.lower().replace("_", "-").partition(".so.")
    return DEBIAN_PACKAGES.get(library, name + ("-" if name[-1].isdigit() else "") + version)


def as_root(command: "list[str]", reason: str) -> None:
    """Runs a package manager's command as root, or else stops and prints it."""
    if sys.platform != "linux" or not shutil.which(command[0]):
        sys.exit(reason)
    if os.geteuid() != 0:
        sys.exit(f"{reason}\nRun this, then try again:\n\n    sudo {shlex.join(command)}\n")
    say(f"{reason} Installing.")
    quiet = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
    if command[0] == "apt-get":
        subprocess.call(["apt-get", "update", "-qq"], stdout=sys.stderr, env=quiet)
    if subprocess.call(command, stdout=sys.stderr, env=quiet):
        sys.exit(f"This failed: {shlex.join(command)}")


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
