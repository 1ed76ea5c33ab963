"""Downloads, against a stand-in for the OpenStreetMap servers on this machine."""

import pytest

import wardrop
from tests.osm_files import place
from tests.osm_server import PLACE, SILENCE, osm_server

BOX = "9.49,47.09,9.52,47.11"
NODES = [{"type": "node", "id": n, "lon": place(n)[0], "lat": place(n)[1]} for n in (1, 2, 3)]
WAY = {"type": "way", "id": 7, "nodes": [1, 2, 3], "tags": {"highway": "primary", "name": "Landstrasse"}}
ROADS = {"elements": [WAY, *NODES, {"type": "relation", "id": 9, "tags": {"type": "restriction"}}]}


@pytest.fixture
def server(monkeypatch):
    with osm_server(monkeypatch) as server:
        yield server


def test_a_place_is_downloaded_once_after_a_rate_limit(server):
    server.replies, said = [[PLACE], 429, ROADS], []
    monitor = wardrop.Monitor(lambda progress: said.append(progress.message))
    study = wardrop.import_study(place="Vaduz", osm_classes=["primary"], monitor=monitor)
    assert study.links["name"].tolist() == ["Landstrasse"] * 2
    assert study.info.name == "Vaduz"
    assert any("1 turn restriction" in finding.text for finding in study.findings)
    assert any("busy" in message for message in said)
    assert "Vaduz" in server.asked[0]
    assert "^(primary|primary_link)$" in server.asked[2]

    again = wardrop.import_study(place="vaduz ", osm_classes=["primary"])
    assert again.links.equals(study.links)
    assert len(server.asked) == 3


@pytest.mark.parametrize(
    ("replies", "message"),
    [
        ([SILENCE], "did not answer in time"),
        ([{"elements": []}], "no roads of the chosen classes"),
        ([b""], "reply is of no use"),
        ([{**ROADS, "remark": "runtime error: Query timed out"}], "gave up"),
        ([429] * 4, "too busy"),
    ],
    ids=["time-out", "no roads", "empty reply", "partial reply", "always busy"],
)
def test_a_failed_download_is_explained_and_not_kept(server, own_home, replies, message):
    server.replies = list(replies)
    with pytest.raises(wardrop.WardropError, match=message):
        wardrop.import_study(box=BOX, download_timeout=1)
    assert not list(own_home.rglob("*.pbf"))


def test_an_unknown_place(server):
    server.replies = [[]]
    with pytest.raises(wardrop.InputError, match='no area named "Nowhere"'):
        wardrop.import_study(place="Nowhere")


def test_offline(server):
    server.shutdown()
    server.server_close()
    with pytest.raises(wardrop.WardropError, match="Check that this computer is online"):
        wardrop.import_study(box=BOX)


def test_stop_ends_a_request_that_hangs(server):
    server.replies = [SILENCE]
    monitor = wardrop.Monitor()
    server.on_silence = monitor.stop
    with pytest.raises(wardrop.Stopped):
        wardrop.import_study(box=BOX, monitor=monitor)


@pytest.mark.parametrize(("box", "message"), [("47,9", "west,south,east,north"), ("0,40,10,50", "km²")])
def test_a_wrong_box_is_refused_before_asking(server, box, message):
    with pytest.raises(wardrop.InputError, match=message):
        wardrop.import_study(box=box)
    assert not server.asked
