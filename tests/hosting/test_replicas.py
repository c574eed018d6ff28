from urllib.parse import urlencode

import redis
import requests

from tests.support.programs import documented_nginx_blocks, nginx, redis_on_loopback
from tests.support.server import Server, Visitor, wait_until

SHORT = {"model": "crossing-1d", "mode": "adaptive"}
LONG = {"mode": "uniform", "mass": "1e8", "t_end": "5000"}


def test_replicas_keep_their_visitors_share_results_and_stand_in_for_each_other(tmp_path):
    location, upstream = documented_nginx_blocks()
    with (
        redis_on_loopback() as (_, cache),
        Server(prefix="/md/", cache=cache) as first,
        Server(prefix="/md/", cache=cache) as second,
        nginx(
            tmp_path,
            location.replace("127.0.0.1:8050", "mdapp"),
            upstream.replace(":8051;", f":{first.port};").replace(":8052;", f":{second.port};"),
        ) as address,
    ):

        def arrive():
            visitor = Visitor(f"{address}/md/")
            visitor.client.get(visitor.url).raise_for_status()
            return visitor

        def jobs(name):
            return [server.status()["jobs"][name] for server in (first, second)]

        headline = arrive().settle(SHORT)["headline"]
        wait_until(redis.from_url(cache).keys)
        assert {arrive().ask(SHORT)["headline"] for _ in range(40)} == {headline}
        assert all("POST" in server.log() for server in (first, second))
        assert sum(jobs("started")) == 1

        visitor = arrive()
        assert all(visitor.ask(LONG)["running"] for _ in range(4))
        running = jobs("running")
        assert sorted(running) == [0, 1]

        framed, started = Visitor(f"{address}/md/"), sum(jobs("started"))
        for _ in range(12):
            framed.client.cookies.clear()
            assert framed.ask(LONG | {"t_end": "4000"})["running"]
        assert sum(jobs("started")) == started + 1

        lost = (first, second)[running.index(1)].process
        lost.terminate()
        lost.wait(10)
        assert visitor.settle(SHORT)["headline"] == headline


def test_a_long_link_and_its_downloads_pass_nginx_and_the_server(tmp_path):
    formula = "x^2/2" + "".join(f" + (x/{k})^2/{k}" for k in range(100, 200))
    matrix = {"states": "2", "v.1.1": formula, "v.1.2": "0.1", "v.2.2": "1 + x^2"}
    model = {"model": "custom", "energy": "5", **matrix}
    pins = {f"pin{number}": urlencode(model | {"t_end": number}) for number in (1, 2, 3)}
    state = model | pins | {"t_end": "1"}
    query = urlencode(state)
    assert len(query) > 16_000

    location, _ = documented_nginx_blocks()
    with (
        Server(prefix="/md/") as server,
        nginx(tmp_path, location.replace("8050", str(server.port))) as address,
    ):
        for base in (f"{address}/md/", f"{server.url}md/"):
            longest = f"{base}?{query}&padding=".ljust(250_000, "x")
            for link in (f"{base}?{query}", longest):
                visitor = Visitor(base)
                assert visitor.client.get(link).status_code == 200
                visitor.client.headers["Referer"] = link
                assert visitor.client.get(f"{base}assets/main.mjs").status_code == 200
                assert "Unpin C" in str(visitor.settle(state)["offers"])
                saved = visitor.client.get(link.replace("?", "files/scenario.json?"))
                assert formula in saved.text
                assert saved.json()["page"]["settings"].keys() >= pins.keys()
        assert requests.get(f"{address}/md/?{'x' * 263_000}", timeout=10).status_code == 414
