import redis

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
