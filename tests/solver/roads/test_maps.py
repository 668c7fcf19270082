"""Small maps around a grid of streets, on which a plan could leave the real roads."""

import base64
import json
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from threading import Thread
from urllib.request import ProxyHandler, build_opener

import pytest

pytestmark = pytest.mark.slow
SIDE = 36


def grid_with(*roads, ways_first=False):
    """Each road is its attributes, its tags and its points, which are in blocks north and east."""
    lines = [[(row, column) for column in range(SIDE)] for row in range(SIDE)]
    streets = [("", {"highway": "residential"}, line) for line in lines + list(zip(*lines, strict=True))]
    ids, ways = {}, []
    for number, (attributes, tags, points) in enumerate([*streets, *roads], 1):
        sign = -1 if attributes else 1
        nodes = "".join(f'<nd ref="{ids.setdefault(point, sign * (len(ids) + 1))}"/>' for point in points)
        tags = "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
        ways.append(f'<way id="{sign * number}" {attributes}>{nodes}{tags}</way>')
    nodes = [f'<node id="{n}" lat="{46 + north / 1000}" lon="{-30 + east / 700}"/>' for (north, east), n in ids.items()]
    Path("map.osm").write_text(
        "\n".join(['<osm version="0.6">', *(ways + nodes if ways_first else nodes + ways), "</osm>"])
    )


def plan_to(cli, north, east, *options):
    Path("a.csv").write_text(f"name,lat,lon,score\nH,46,-30,0\nA,{46 + north / 1000},{-30 + east / 700},5")
    done = cli("solve", "a.csv", "--roads", "map.osm", "--budget", 600, "--json", *options)
    return json.loads(done.out), done.err


def test_a_stop_on_an_island_is_named_and_drawn_as_it_is_timed(cli):
    grid_with(("", {"highway": "residential"}, [(-0.8, 3), (-0.8, 5)]))
    plan, said = plan_to(cli, -0.8, 4)
    assert "cut off" in said and "'A' (89 m)" in said and "cautions" not in plan


@pytest.mark.parametrize("tags", [{"highway": "primary", "tunnel": "yes"}, {"highway": "motorway", "oneway": "no"}])
def test_a_house_above_a_tunnel_is_reached_by_its_own_street(cli, tags):
    grid_with()
    usual = plan_to(cli, 30.25, 30.5)[0]["lengths"][0]
    grid_with(("", tags, [(0, 0), (30.3, 30.4), (30.3, 30.6), (0, 1)]))
    assert plan_to(cli, 30.25, 30.5)[0]["lengths"][0] == pytest.approx(usual, rel=0.02)


def test_a_ferry_is_named(cli):
    ferry = {"route": "ferry", "name": "Gull", "motorcar": "yes", "duration": "00:10"}
    grid_with(("", ferry, [(0, 3), (-9, 3)]), ("", {"highway": "residential"}, [(-9, 3), (-9, 6)]))
    plan, _ = plan_to(cli, -9, 5, "--out", "plan.html")
    assert "'Gull'" in plan["cautions"][0] and "Gull" in Path("plan.html").read_text()


def test_a_map_from_an_editor_loses_its_deleted_ways_and_keeps_its_new_ones(cli):
    road = {"highway": "residential"}
    new = ('action="modify"', road, [(0, 20), (-5, 20), (-5, 1)])
    grid_with(new, ('action="delete"', road, [(0, 0), (-5, 1)]), ways_first=True)
    plan, _ = plan_to(cli, -5, 1, "--out", "plan.html")
    assert plan["distances"][0] > 9 and 'class="streets"' in Path("plan.html").read_text()


def test_a_proxy_a_password_a_wait_and_a_failing_route_leave_the_plan(cli, server, write, monkeypatch):
    seen = []

    class Proxy(BaseHTTPRequestHandler):
        def do_GET(self):
            seen.append(self.headers["Authorization"])
            is_answered = len(seen) > 5 and "/route/" not in self.path
            self.send_response(200 if is_answered else 429 if len(seen) <= 5 else 400)
            self.send_header("Retry-After", "0")
            self.end_headers()
            if is_answered:
                address = self.path.replace("http://router.invalid", url)
                self.wfile.write(build_opener(ProxyHandler({})).open(address).read())

    with server() as (url, _), HTTPServer(("127.0.0.1", 0), Proxy) as proxy:
        Thread(target=proxy.serve_forever, daemon=True).start()
        monkeypatch.setenv("http_proxy", f"http://127.0.0.1:{proxy.server_port}")
        stops = write("a.csv", "name,lat,lon,score\nH,46.0041,-29.9935,0\nA,46.008,-29.98,3\n")
        done = cli("solve", stops, "--roads", "http://me:a%40b@router.invalid", "--budget", 60, "--out", "plan.html")
        proxy.shutdown()
    assert "Score 3" in done.out and "straight lines" in done.err
    assert base64.b64decode(seen[0].split()[1]) == b"me:a@b"
