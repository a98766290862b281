"""Who may ask the test's own server, and for what."""

import json
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from tests.places import ROOT

FILL = json.dumps({"do": "fill", "key": "shift", "text": "7h"})


@pytest.fixture
def server(serve):
    return serve(ROOT / "examples/town.toml", current=ROOT / "data/rounds.csv", time_limit=0.2)


def ask(server, path, body=None, **headers):
    connection = HTTPConnection(urlsplit(server.address).netloc, timeout=120)
    connection.request("GET" if body is None else "POST", path.replace("TOKEN", server.token), body, headers)
    answer = connection.getresponse()
    return answer.status, answer.read().decode()


def edit(server, body):
    status, _ = ask(server, f"/edit?token=TOKEN&version={server.session.version}", body)
    while json.loads(ask(server, "/state?token=TOKEN&brief=1")[1])["doing"]:
        pass
    return status


def test_it_listens_on_loopback_alone(server):
    assert [one.getsockname()[0] for one in server.sockets] == ["127.0.0.1"]
    assert len(server.token) >= 32


def test_no_token_a_foreign_host_or_a_foreign_origin_is_refused(server):
    own, port = urlsplit(server.address).netloc, urlsplit(server.address).port
    assert edit(server, '{"do": "save"}') == 200
    requests = [(f"{path}?token=TOKEN", None) for path in ("/", "/state", "/scene")]
    requests += [
        ("/saved/TOKEN/report.html", None),
        ("/stop?token=TOKEN", ""),
        ("/edit?version=1&token=TOKEN", FILL),
    ]
    foreign = [
        {"Host": f"example.invalid:{port}"},
        {"Host": "127.0.0.1"},
        {"Origin": "http://example.invalid"},
    ]
    foreign += [{"Origin": "null"}, {"Origin": f"http://127.0.0.1:{port + 1}"}, {"Origin": f"https://{own}"}]
    for path, body in [*requests, ("/upload?version=1&key=customers&name=a&token=TOKEN", "x")]:
        for token in "", "wrong", server.token[:-1], "%C3%A9":
            assert ask(server, path.replace("TOKEN", token), body)[0] == 403
        for headers in foreign:
            assert ask(server, path, body, **headers)[0] == 403
    assert server.session.version == 1
    assert [ask(server, path, body, Origin=f"http://{own}")[0] for path, body in requests] == [200] * len(
        requests
    )


def test_only_what_save_wrote_is_served(server, tmp_path):
    (tmp_path / "out/private.txt").write_text("mine")
    assert ask(server, "/saved/TOKEN/plan.json")[0] == 404
    edit(server, '{"do": "save"}')
    assert ask(server, "/saved/TOKEN/trucks/truck-West.html")[0] == 200
    for name in (
        "private.txt",
        ".edits.jsonl",
        "../out/private.txt",
        "%2E%2E/out/plan.json",
        str(tmp_path / "out/plan.json"),
    ):
        assert ask(server, f"/saved/TOKEN/{name}")[0] == 404


def test_the_page_can_name_no_file(server, tmp_path):
    for key in "customers", "streets", "area", "current", "place":
        assert (
            edit(server, json.dumps({"do": "fill", "key": key, "text": str(ROOT / "data/streams.csv")}))
            == 400
        )
    content = (ROOT / "data/customers.csv").read_bytes()
    assert ask(server, "/upload?token=TOKEN&version=0&key=customers&name=../../up.csv", content)[0] == 200
    assert [path.parent for path in tmp_path.rglob("*up.csv")] == [tmp_path / "out"]


def test_a_tab_that_is_behind_is_refused(server):
    assert edit(server, FILL) == 200
    assert ask(server, "/edit?token=TOKEN&version=0", '{"do": "undo"}')[0] == 409
    assert json.loads(ask(server, "/state?token=TOKEN")[1])["form"]["shift"] == "7h"
