"""--place against a server on loopback that speaks Nominatim and Overpass."""

import json
import threading
import time
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import unquote_plus

import osmium
import osmnx
import pytest

import carptif
from carptif.osm import download
from tests.places import ROOT

RING = [[4.99, 51.99], [5.03, 51.99], [5.03, 52.01], [4.99, 52.01], [4.99, 51.99]]
PLACE = {
    "geojson": {"type": "Polygon", "coordinates": [RING]},
    "boundingbox": ["51.99", "52.01", "4.99", "5.03"],
}
PLACE |= {"lat": "52", "lon": "5", "importance": 1, "display_name": "Town, Shire, Country"}
ARGUMENTS = (
    "plan",
    "--place",
    "Town, Country",
    "--depot",
    "51.99982,4.99767",
    "--iterations",
    50,
    "--out",
    "out",
)


def town_elements():
    for item in osmium.FileProcessor(ROOT / "data/town.osm"):
        element = {"id": item.id, "tags": dict(item.tags)}
        if item.is_node():
            yield element | {"type": "node", "lat": item.lat, "lon": item.lon}
        elif item.is_way():
            yield element | {"type": "way", "nodes": [node.ref for node in item.nodes]}
        else:
            members = [
                {"type": {"n": "node", "w": "way"}[one.type], "ref": one.ref, "role": one.role}
                for one in item.members
            ]
            yield element | {"type": "relation", "members": members}


@pytest.fixture
def server(monkeypatch):
    """`replies` holds a list of status and body for each service; the last is repeated."""

    class Handler(BaseHTTPRequestHandler):
        def reply(self):
            service = "search" if "search" in self.path else "interpreter"
            httpd.asked.append(
                (service, unquote_plus(self.rfile.read(int(self.headers["Content-Length"] or 0)).decode()))
            )
            httpd.agents.add((service, self.headers["User-Agent"].split("/")[0]))
            replies = httpd.replies[service]
            status, body, *retry_after = replies.pop(0) if len(replies) > 1 else replies[0]
            self.send_response(status)
            for value in retry_after:
                self.send_header("Retry-After", value)
            self.end_headers()
            self.wfile.write((body if isinstance(body, str) else json.dumps(body)).encode())

        do_GET = do_POST = reply  # noqa: N815

        def log_message(self, *_):
            pass

    httpd = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    httpd.asked, httpd.replies = (
        [],
        {"search": [(200, [PLACE])], "interpreter": [(200, {"elements": list(town_elements())})]},
    )
    url = f"http://127.0.0.1:{httpd.server_port}"
    settings = {
        "overpass_url": url,
        "nominatim_url": url,
        "overpass_rate_limit": False,
        "use_cache": False,
        "doh_url_template": None,
    }
    for name, value in settings.items():
        monkeypatch.setattr(osmnx.settings, name, value)
    for name in "CARPTIF_OVERPASS_URL", "CARPTIF_NOMINATIM_URL":
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    httpd.agents, httpd.pauses = set(), []
    monkeypatch.setattr(download, "time", SimpleNamespace(sleep=httpd.pauses.append))
    monkeypatch.setattr("osmnx._nominatim.time", SimpleNamespace(sleep=lambda _: None))  # a second a request
    threading.Thread(target=httpd.serve_forever, args=[0.05], daemon=True).start()
    yield httpd
    httpd.shutdown()
    httpd.server_close()


def test_a_download_gives_the_files_problem_with_its_restrictions(server):
    server.replies["interpreter"].insert(0, (429, "slow down"))
    problem = carptif.from_osm(place="Town, Country", depot=(51.99982, 4.99767))
    expected = carptif.from_osm(ROOT / "data/town.osm", depot=(51.99982, 4.99767))
    assert (problem.links, problem.tasks, problem.turns) == (expected.links, expected.tasks, expected.turns)
    assert "restriction" in server.asked[-1][1]


def test_the_command_plans_a_place(server, cli, tmp_path):
    outcome = cli(*ARGUMENTS)
    assert outcome.status == 0
    assert "Place: Town, Shire, Country" in outcome.err
    assert server.agents == {("search", "carptif"), ("interpreter", "carptif")}
    assert "carptif" not in osmnx.settings.http_user_agent
    assert carptif.read_plan(tmp_path / "out/plan.json").name == "Town, Country"


@pytest.mark.parametrize(
    ("service", "status", "body", "requests"),
    [
        ("search", 200, [], 1),
        ("search", 200, "<html>", 1),
        ("search", 200, [{"odd": 1}], 1),
        ("search", 429, "", 3),
        ("interpreter", 200, {"elements": []}, 1),
        ("interpreter", 200, '{"elements": [{"ty', 1),
        ("interpreter", 200, {"elements": [{"type": "node", "id": 1}]}, 1),
        ("interpreter", 200, {"elements": [], "remark": "runtime error: Query timed out"}, 3),
        ("interpreter", 200, {"elements": [], "remark": "runtime error: Query run out of memory"}, 1),
        ("interpreter", 429, "", 3),
        ("interpreter", 500, "", 1),
    ],
)
def test_a_bad_reply_ends_after_a_few_tries_and_points_to_an_extract(
    server, cli, service, status, body, requests
):
    server.replies[service] = [(status, body)]
    outcome = cli(*ARGUMENTS)
    assert outcome.status == 2
    assert "download an extract" in outcome.err
    assert [asked for asked, _ in server.asked].count(service) == requests


@pytest.mark.parametrize("service", ["search", "interpreter"])
@pytest.mark.parametrize(
    ("reply", "pause"),
    [
        ((429, ""), 30),
        ((429, "", "5"), 30),
        ((429, "", "90"), 90),
        ((503, "", "12"), 12),
        ((503, "", "soon"), 2),
    ],
)
def test_a_busy_server_is_left_alone_for_as_long_as_it_asks(server, service, reply, pause):
    server.replies[service].insert(0, reply)
    carptif.from_osm(place="Town, Country", depot=(51.99982, 4.99767))
    assert server.pauses == [pause]


def test_a_long_wait_is_left_to_the_user(server):
    server.replies["interpreter"] = [(429, "", formatdate(time.time() + 3610, usegmt=True))]
    with pytest.raises(carptif.InputError, match="asks us to wait 60 minutes"):
        carptif.from_osm(place="Town, Country", depot=(51.99982, 4.99767))
    assert server.pauses == []


def test_the_request_outlasts_the_querys_own_timeout(server, monkeypatch):
    post, timeouts = download.requests.post, []
    monkeypatch.setattr(
        download.requests, "post", lambda *url, **more: timeouts.append(more["timeout"]) or post(*url, **more)
    )
    carptif.from_osm(place="Town, Country", depot=(51.99982, 4.99767))
    assert "[timeout:180]" in server.asked[-1][1]
    assert timeouts[0] > 180 + 15  # Overpass queues a request for up to 15 s


def test_a_building_that_is_a_relation_comes_as_its_centre(server):
    block = {"type": "relation", "id": 9, "center": {"lat": 52.0001, "lon": 5.002}, "members": []}
    block["tags"] = {"type": "multipolygon", "building": "apartments", "building:flats": "600"}
    server.replies["interpreter"][0][1]["elements"].append(block)
    problem = carptif.from_osm(place="Town, Country", depot=(51.99982, 4.99767))
    assert max(task.demand for task in problem.tasks) == 600 * 15


@pytest.mark.parametrize(("status", "outcome"), [(200, "ok"), (500, "failed")])
def test_a_batch_downloads_its_place_once(server, tmp_path, status, outcome):
    server.replies["interpreter"] = [(status, server.replies["interpreter"][0][1])]
    (tmp_path / "town.toml").write_text(
        'place = "Town, Country"\ndepot = [51.99982, 4.99767]\niterations = 10'
    )
    (tmp_path / "batch.toml").write_text(
        'inputs = "town.toml"\ncapacity = [5000, 9000]\nfacilities = ["51.99946,5.01674", "52.00297,4.99709"]'
    )
    rows = carptif.run_batch(tmp_path / "batch.toml", tmp_path / "out", workers=2)
    assert [row["status"] for row in rows] == [outcome] * 4
    assert [service for service, _ in server.asked] == ["search", "interpreter"]
