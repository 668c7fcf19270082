"""Planning again, with --initial and --keep."""

import json

STOPS = "id,x,y,score\nH,0,0,0\nA,10,0,1\nB,-10,0,9\nC,0,10,5\nD,0,-10,4\n"


def plan(cli, write, *options, routes, status=0, budget=21):
    write("old.json", json.dumps({"routes": routes}))
    return cli("solve", write("a.csv", STOPS), "--routes", 2, "--budget", budget, *options, "--json", status=status)


def test_kept_stops_stay_on_their_routes(cli, write):
    assert json.loads(plan(cli, write, "--keep", "old.json", routes=[[], ["A"]]).out)["routes"] == [["B"], ["A"]]


def test_an_initial_plan_may_be_changed_and_may_name_a_dropped_stop(cli, write):
    done = plan(cli, write, "--initial", "old.json", routes=[["A", "gone"], []])
    assert json.loads(done.out)["score"] == 14 and "gone" in done.err


def test_kept_stops_that_do_not_fit_are_named(cli, write):
    message = plan(cli, write, "--keep", "old.json", routes=[["A", "B"], ["C"]], status=1).err
    assert "impossible" in message and "'A', 'B'" in message
