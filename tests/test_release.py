import sys

import pytest

import run
from release.libraries import native_libraries
from release.licences import may_ship
from release.unused import remove_unused


def made(folder, names, content=b""):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def test_every_dependency_has_an_oldest_version():
    assert all("==" in each and "<" not in each for each in run.oldest_versions())


@pytest.mark.parametrize(
    ("licence", "allowed"),
    [
        ("MIT", True),
        ("LGPL-3.0-only OR GPL-2.0-only OR GPL-3.0-only", True),
        ("GNU Lesser General Public License v3", True),
        ("GPL-3.0-or-later", False),
        ("MIT AND AGPL-3.0", False),
        ("GNU Affero General Public License v3", False),
        ("", False),
    ],
)
def test_a_package_under_the_gpl_or_no_licence_may_not_ship(licence, allowed):
    assert may_ship(licence) == allowed


def test_a_native_library_ships_only_if_its_licence_was_checked(tmp_path):
    made(tmp_path, ["libgeos_c-ac38a227.so.1.20.5", "Qt6Core.dll", "libtiff.6.dylib", "_core.abi3.so"])
    made(tmp_path, ["libavutil-9a3cc128.so.61"], b"libavutil license: LGPL version 2.1 or later")
    barred = ["Qt6Charts.dll", "libreadline-2c5f7b8d.so.6.2", "libx264.164.dylib", "lib/designer.exe"]
    made(tmp_path, barred)
    made(tmp_path, ["libavcodec.61.dylib"], b"libavcodec license: GPL version 3 or later")
    found, refused = native_libraries(tmp_path)
    assert [each.name for each in found] == ["Qt", "GEOS", "FFmpeg", "libtiff"]
    assert {path.relative_to(tmp_path).as_posix() for path in refused} == {*barred, "libavcodec.61.dylib"}


def test_the_rest_of_qt_is_left_out(tmp_path):
    kept = ["Qt6Gui.dll", "QtGui.pyd", "plugins/platforms/qwindows.dll", "Qt/plugins/platforms/libqxcb.so"]
    dropped = ["Qt6VirtualKeyboard.dll", "Qt/lib/libQt6Quick.so.6", "Qt/plugins/platforms/libqvnc.so"]
    made(qt := tmp_path / "lib" / "PySide6", kept + dropped)
    remove_unused(tmp_path)
    assert {path.relative_to(qt).as_posix() for path in qt.rglob("*.*")} == set(kept)


@pytest.mark.skipif(sys.platform != "linux", reason="writes a Linux desktop entry")
def test_a_packaged_program_registers_itself_and_not_python(cli, tmp_path, monkeypatch):
    (tmp_path / "resources").symlink_to(run.ROOT / "resources")
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.setattr(sys, "executable", str(tmp_path / "evcs"))
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    assert cli("register").status == 0
    assert f'Exec="{tmp_path}/evcs" %f' in (tmp_path / "applications" / "evcs-desktop.desktop").read_text()
