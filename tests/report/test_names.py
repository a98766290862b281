"""Names with control characters, and in scripts that Matplotlib's font lacks."""

import csv
import re
import warnings

import geopandas
import pyogrio
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager

import carptif
from carptif.report import fonts
from tests.maps import grid, lat_lon

RAW = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202e]")
NASTY = "a\x1b[31m\x07\x9b\x7f\u202eb"


def test_no_control_character_is_written(cli, tmp_path):
    town = grid(tmp_path, 2, 2)
    town.way(2, (300, 0), name="Odd\x9b\u202e Lane")
    town.save()
    rows = ["{},{},{},40".format(name, *lat_lon(x, 5)) for name, x in ((NASTY, 50), ("\x1b=1", 250))]
    far = "{},{},{},40".format(NASTY + "c", *lat_lon(5000, 5))
    (tmp_path / "homes.csv").write_text("\n".join(["id,lat,lon,kg", *rows, far]), "utf-8")
    (tmp_path / "rounds.csv").write_text(f"street,round\nRow 0,{NASTY}\nOdd Lane,2\n{NASTY},2", "utf-8")
    escaped = "".join(f"\\u{ord(letter):04x}" for letter in NASTY)
    (tmp_path / "town.toml").write_text(
        f'name = "{escaped}"\nstreets = "map.osm"\ncustomers = "homes.csv"\ncurrent = "rounds.csv"\n'
        f'depot = [52, 5]\nfacilities = [{{ at = [52, 5.001], name = "{escaped}" }}]\n'
        f'trucks = [{{ name = "{escaped}" }}]\n'
    )
    with warnings.catch_warnings(action="error", category=UserWarning):
        status, out, err = cli("plan", "town.toml", "--iterations", 50, "--workers", 1, "--out", "out")
    assert status == 0, err
    assert not RAW.search(out + err)
    for path in (tmp_path / "out").rglob("*.*"):
        assert not RAW.search(path.name)
        if path.suffix in (".csv", ".html", ".gpx", ".geojson"):
            text = re.sub(r"(?s)<script>\s*/\* BEGIN bokeh.*?</script>", "", path.read_text("utf-8"))
            assert not RAW.search(text), path.name
    for layer, _ in pyogrio.list_layers(path := tmp_path / "out/routes.gpkg"):
        assert not RAW.search(geopandas.read_file(path, layer=layer).to_csv()), layer
    with (tmp_path / "out/customers.csv").open(encoding="utf-8-sig") as file:
        assert next(csv.DictReader(file))["id"] == "a\ufffd[31m\ufffd\ufffd\ufffdb"


def font_with(letter, path):
    """One in which that letter is a triangle."""
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    for corner in (500, 900), (1000, 0):
        pen.lineTo(corner)
    pen.closePath()
    glyphs, builder = {".notdef": TTGlyphPen(None).glyph(), "letter": pen.glyph()}, FontBuilder(1000)
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCharacterMap({ord(letter): "letter"})
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics(dict.fromkeys(glyphs, (1000, 0)))
    builder.setupHorizontalHeader(ascent=900, descent=-100)
    builder.setupNameTable({"familyName": "Triangle", "styleName": "Regular"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(path)
    return str(path)


@pytest.mark.parametrize("whose", ["round", "truck"])
def test_a_name_is_drawn_with_a_font_that_has_it_or_else_that_is_said(tmp_path, monkeypatch, caplog, whose):
    (tmp_path / "rounds.csv").write_text(
        "street,round\nRow 0,東\nRow 1,東\nColumn 0,Юг\nColumn 1,Юг", "utf-8"
    )
    options = {"current": tmp_path / "rounds.csv"} if whose == "round" else {"trucks": [{"name": "東"}]}
    plan, pictures = grid(tmp_path, 2, 2).plan(**options), []
    (tmp_path / "damaged.ttf").write_text("no font")
    monkeypatch.setattr(font_manager.fontManager, "ttflist", list(font_manager.fontManager.ttflist))
    for installed in [], [str(tmp_path / "damaged.ttf"), font_with("東", tmp_path / "font.ttf")]:
        monkeypatch.setattr(font_manager, "findSystemFonts", installed.copy)
        fonts._fonts_with.cache_clear()
        caplog.clear()
        with warnings.catch_warnings(action="error", category=UserWarning):
            pictures.append(carptif.write_report(plan, tmp_path / "out")["map.png"].read_bytes())
        said = [message.split(",")[0] for message in caplog.messages]
        assert said == ([] if installed else ["No installed font has all the letters of 東"])
    fonts._fonts_with.cache_clear()
    assert pictures[0] != pictures[1]
