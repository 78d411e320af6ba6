import pytest

from tests.helpers import CASES

CLEAN = (CASES / "tiny.csv").read_text()
SAME_GARAGE = {
    "lower case": CLEAN.lower().encode(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 unmarked": CLEAN.encode("utf-16-le"),
    "semicolons and CRLF": CLEAN.replace(",", ";").replace("\n", "\r\n").encode(),
    "declared separator": ("sep=;\n" + CLEAN.replace(",", ";")).encode(),
    "spaces": CLEAN.replace(",", " ").encode(),
    "padded": CLEAN.replace(",", " ,\u00a0").encode(),
    "title in a code page": ("Parkhaus Süd, Ebene 1\n\n" + CLEAN).encode("cp1252"),
    "blank rows": ("\n,,,\n" + CLEAN.replace("\n", "\n\n") + ",,,\n").encode(),
    "digits": CLEAN.replace("P", "1").replace(".", "0").encode(),
    "empty aisles, ragged": CLEAN.replace(".", "").replace("#\n", "#,,\n", 1).encode(),
}


@pytest.mark.parametrize("content", SAME_GARAGE.values(), ids=SAME_GARAGE)
def test_however_a_grid_is_saved_it_is_the_same_garage(cli, tmp_path, content):
    (tmp_path / "grid.csv").write_bytes(content)
    found, clean = (
        cli("optimize", path, "--ports", 3, "--json").json
        for path in (tmp_path / "grid.csv", CASES / "tiny.csv")
    )
    assert found | {"warnings": []} == clean


def test_a_blank_row_is_an_aisle_where_aisles_are_blank(cli, tmp_path):
    (tmp_path / "grid.csv").write_text("S,,P,P\n\n,,P,P\n")
    assert len(cli("optimize", tmp_path / "grid.csv", "--ports", 4, "--json").json["feeders"]) == 2
