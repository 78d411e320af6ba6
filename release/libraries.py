"""The native libraries that may ship, each with the licence that it was found to have.

A wheel's own licence says nothing of the libraries inside it, and they change from release to release. So a
library that is not listed here stops the build, until someone has read its licence.
"""

import re
from pathlib import Path
from typing import NamedTuple

from .unused import QT_MODULES, QT_PLUGINS


class Library(NamedTuple):
    name: str
    licence: str
    files: str
    """A pattern for a file's name, without its `lib`, version, hash and suffix."""


LIBRARIES = (
    Library("Python", "PSF-2.0", r"python3?"),
    Library("Qt", "LGPL-3.0", rf"Qt6?({'|'.join(QT_MODULES)})|{QT_PLUGINS}"),
    Library("Qt for Python", "LGPL-3.0", r"pyside6|shiboken6"),
    Library("GEOS", "LGPL-2.1", r"geos|geos_c"),
    Library("FFmpeg", "LGPL-2.1-or-later", r"avcodec|avformat|avutil|swresample|swscale"),
    Library("libquadmath", "LGPL-2.1-or-later", r"quadmath"),
    Library("GCC's runtime", "GCC Runtime Library Exception 3.1, to the GPL 3", r"gfortran|gcc_s"),
    Library(
        "Microsoft's C and C++ runtime",
        "redistributable",
        r"vcruntime|vcomp|vcamp|vccorlib|msvcp(140_\w+)?|concrt|ucrtbase|api-ms-win-.*",
    ),
    Library("OpenBLAS", "BSD-3-Clause", r"scipy_openblas|openblasp-r"),
    Library("PDFium", "BSD-3-Clause", r"pdfium"),
    Library("PROJ", "MIT", r"proj"),
    Library("SQLite", "public domain", r"sqlite"),
    Library("curl", "curl", r"curl"),
    Library("nghttp2", "MIT", r"nghttp"),
    Library("OpenSSL", "Apache-2.0", r"ssl|crypto"),
    Library("ICU", "Unicode", r"icudata|icui18n|icuuc"),
    Library("libffi", "MIT", r"ffi"),
    Library("Expat", "MIT", r"expat"),
    Library("zlib", "Zlib", r"z|zlib"),
    Library("bzip2", "bzip2-1.0.6", r"bz"),
    Library("liblzma", "0BSD", r"lzma"),
    Library("Zstandard", "BSD-3-Clause", r"zstd"),
    Library("libpng", "libpng-2.0", r"png"),
    Library("libjpeg-turbo", "IJG and BSD-3-Clause", r"jpeg"),
    Library("OpenJPEG", "BSD-2-Clause", r"openjp"),
    Library("libtiff", "libtiff", r"tiff"),
    Library("libwebp", "BSD-3-Clause", r"webp|webpdemux|webpmux|sharpyuv"),
    Library("libavif, libaom and dav1d", "BSD-2-Clause", r"avif|aom|dav1d"),
    Library("libvpx", "BSD-3-Clause", r"vpx"),
    Library("Little CMS", "MIT", r"lcms"),
    Library("XCB and libXau", "MIT", r"Xau|xcb(-(cursor|icccm|image|keysyms|render-util|util|xkb))?"),
    Library("xkbcommon", "MIT", r"xkbcommon|xkbcommon-x"),
)
_VERSION = r"(?:[-_\d]|-[0-9a-f]{8,}|-x64)*"
_FFMPEG_UNDER_GPL = re.compile(rb"lib\w+ license: (GPL|nonfree)")


def native_libraries(program: Path) -> tuple[list[Library], list[Path]]:
    """The listed libraries that the program holds, and the files that may not ship."""
    found = set()
    refused = []
    for path in sorted([*filter(_is_library, program.rglob("*")), *program.glob("lib/**/*.exe")]):
        library = _listed(path)
        # FFmpeg's licence depends on how it was built, and it says which.
        if library is None or (library.name == "FFmpeg" and _FFMPEG_UNDER_GPL.search(path.read_bytes())):
            refused.append(path)
        else:
            found.add(library)
    return [library for library in LIBRARIES if library in found], refused


def _is_library(path: Path) -> bool:
    """Python's extension modules are not: they come under the licence of their package."""
    is_shared = {".dll", ".dylib", ".so", ".framework"} & set(path.suffixes)
    return bool(is_shared) and (path.suffix != ".so" or bool(re.match(r"lib\w", path.name)))


def _listed(path: Path) -> Library | None:
    stem = path.name.partition(".")[0]
    for library in LIBRARIES:
        if re.fullmatch(rf"(?:lib)?(?:{library.files}){_VERSION}", stem, re.IGNORECASE):
            return library
    return None
