"""What the editor knows of an error, apart from its words."""

from carptif.editor.opening import opened
from carptif.editor.requests import Upload
from tests.maps import lat_lon, line


def test_only_projected_coordinates_ask_for_a_crs(tmp_path):
    town = line(tmp_path)
    town.way(1, 2, 3, 4, name="High Street")
    with opened(town.save(), {"depot": lat_lon(0, 0)}, tmp_path / "out") as session:
        session.take(
            Upload(key="customers", name="bins.csv", content=b"x,y\n637300,5762900\n637350,5762900\n")
        )
        assert session.needs_crs
        assert session.error.startswith("bins.csv")
        session.take(Upload(key="customers", name="--crs.csv", content=b"colour\nred\n"))
        assert "--crs" in session.error
        assert not session.needs_crs
