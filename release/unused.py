"""What the libraries bring along and the program never uses."""

import re
import shutil
from pathlib import Path

QT_MODULES = ("Core", "DBus", "Gui", "PrintSupport", "Svg", "Widgets", "XcbQpa")
"""All that may ship. These are LGPL; some others, such as Charts and VirtualKeyboard, are GPL only."""
UNUSED_MODULES = [
    # Python's own. readline and the dbm modules link GPL libraries.
    *("readline", "dbm", "_dbm", "_gdbm", "curses", "_curses", "tkinter", "_tkinter", "sqlite3", "_sqlite3"),
    *("test", "lib2to3", "pydoc_data", "xmlrpc", "_uuid"),
    *("cx_Freeze", "setuptools", "pkg_resources", "distutils", "pip", "pytest", "psutil", "hypothesis"),
    *("ezdxf.addons", "PIL.ImageQt", "PIL.ImageTk", "PIL._imagingtk", "PIL._imagingft", "PIL._avif"),
    *(f"PySide6.Qt{name}" for name in ("Network", "OpenGL", "OpenGLWidgets", "Test", "Qml", "Quick")),
    # On Windows these folders count as PySide6's data, and would be copied.
    *(
        f"PySide6.{name}"
        for name in ("qml", "translations", "metatypes", "include", "typesystems", "glue", "doc")
    ),
]
QT_PLUGINS = (
    "q(xcb|windows|cocoa|offscreen|svg|svgicon|jpeg|ico|modernwindowsstyle|macstyle|xdgdesktopportal)"
    "|cupsprintersupport|(compose|ibus)platforminputcontextplugin"
)
_UNUSED_FILES = (
    "cv2/data/*.xml",
    "cv2/opencv_videoio_ffmpeg*",
    *(
        f"{folder}/lib{name}*"
        for folder in ("pillow.libs", "PIL/.dylibs")
        for name in ("avif", "brotli", "freetype", "harfbuzz")
    ),
    "PIL/_avif.*",
    "PIL/_imagingft.*",
    "PIL/_imagingtk.*",
    "PySide6/**/translations",
    "PySide6/**/opengl32sw.dll",
    "PySide6/**/qml",
    "PySide6/pyside6qml*",
    "PySide6/*.lib",
    # Qt's tools, such as Designer, are GPL.
    "PySide6/*.exe",
    "numpy/**/*.a",
    "numpy/**/*.lib",
    "scipy/**/*.a",
    "*/**/tests",
)


def remove_unused(program: Path) -> None:
    """Deletes Qt's other modules and plugins, OpenCV's video plugin and face models, and the like."""
    libraries = program / "lib"
    unused = [path for pattern in _UNUSED_FILES for path in libraries.glob(pattern)]
    for path in libraries.glob("PySide6/**/plugins/*/*"):
        if not re.fullmatch(QT_PLUGINS, path.stem.removeprefix("lib")):
            unused.append(path)
    for path in libraries.rglob("*Qt*"):
        module = re.fullmatch(r"(?:lib)?Qt6?([A-Z]\w+)(\.(abi3|so|dll|pyd|framework).*)?", path.name)
        if module and module[1] not in QT_MODULES and "qtpy" not in path.parts:
            unused.append(path)
    for path in unused:
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)
    for folder in sorted(libraries.glob("**/"), reverse=True):
        if not any(folder.iterdir()):
            folder.rmdir()
