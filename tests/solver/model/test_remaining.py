"""Planning again, where the past has not gone by the rules."""

import json
import random
import shlex
from pathlib import Path

import pytest

DAYS = "--speed 60 --date 2027-03-01 --depart 9:00 --budget 3h --days 2"
STOPS = """
id,x,y,score,service_time,lunch,after_stop
Home,0,0,0,,,
Inn,40,0,0,,,
Survey,0,10,5,30,1,
Repair,0,20,9,30,,Survey
Mill,10,20,3,30,,
"""
ONE_DAY = DAYS.removesuffix(" --days 2")


def planned(cli, name, flags, status=0):
    done = cli("solve", "a.csv", *shlex.split(flags), "--out", name, status=status)
    return (None if status else json.loads(Path(name).read_text())), done.err


def test_a_visit_stands_although_the_stop_before_it_was_missed(cli, write):
    write("a.csv", STOPS)
    planned(cli, "one.json", ONE_DAY)
    plan, said = planned(cli, "two.json", f"{ONE_DAY} --replan one.json --now 13:00 --missed Survey")
    assert "Repair" in plan["routes"][0] and plan["score"] == 12 and "'Survey' did not come before it" in said


@pytest.mark.parametrize("per", ["route", "day"])
@pytest.mark.parametrize("more", ["", "".join(f"s{n},{n},5,1,30,1,\n" for n in range(30))], ids=["exact", "search"])
def test_a_finished_day_may_lack_its_least_amount(cli, write, per, more):
    write("a.csv", STOPS.replace(",Survey\n", ",\n") + more)
    flags = f"{DAYS} --at-least lunch=1/{per} --at-most lunch=1/day --time-limit 0.05"
    first, _ = planned(cli, "one.json", flags)
    lunches = [[stop for stop in route if stop.lower()[0] == "s"] for route in first["routes"]]
    day = 0 if lunches[0] else 1
    again = f"--replan one.json --now '2027-03-0{day + 1} 13:00' --missed {lunches[day][0]}"
    assert "too late to meet the limit on lunch" in planned(cli, "two.json", f"{flags} {again}")[1]


def test_a_limit_that_the_past_has_passed_is_named(cli, write):
    write("a.csv", STOPS)
    planned(cli, "one.json", ONE_DAY)
    said = planned(cli, "two.json", f"{ONE_DAY} --replan one.json --now 11:00 --at-most distance=5", status=1)[1]
    assert "distance" in said.splitlines()[-1]


def test_a_day_of_travel_alone_keeps_its_distance(cli, write):
    write("a.csv", "id,x,y,score,date\nHome,0,0,0,\nInn,40,0,0,\nFar,20,30,99,2027-03-02")
    flags = f"{DAYS} --overnight Inn --travel-cost 0.5 --at-most distance=100/plan"
    first, _ = planned(cli, "one.json", flags)
    again, _ = planned(cli, "two.json", f"{flags} --replan one.json --now '2027-03-02 8:00'")
    assert (first["score"], again["score"], again["limits"][0]["used"]) == (-40, -40, 80)


RULES = [
    "--start 'Home;Inn'",
    "--overnight 'Home;Inn'",
    "--travel-cost 0.1",
    "--at-most distance=200/plan",
    "--reload Home --at-most lunch=1/load",
    "--break 20 --break-window 10:00-11:00",
]


@pytest.mark.slow
def test_with_any_rules_a_plan_is_made_again_twice_and_checked_without_the_earlier_one(cli, write):
    for seed in range(25):
        draw = random.Random(seed)
        rows = (f"s{n},{draw.randrange(40)},{draw.randrange(20)},{draw.randint(5, 30)},25,{n % 2}\n" for n in range(14))
        write("a.csv", "id,x,y,score,service_time,lunch\nHome,0,0,0,,\nInn,40,0,0,,\n" + "".join(rows))
        flags = " ".join([DAYS, *draw.sample(RULES, 3)])
        plan, _ = planned(cli, "0.json", f"{flags} --time-limit 0.02")
        for day in (0, 1):
            now = f"--now '2027-03-0{day + 1} 10:{draw.randrange(10, 60)}' --missed {plan['routes'][day][0]}"
            earlier = plan
            plan, _ = planned(cli, f"{day + 1}.json", f"{flags} --time-limit 0.02 --replan {day}.json {now}")
            assert plan["route_starts"] == earlier["route_starts"], seed
            assert "Valid" in cli("check", "a.csv", *shlex.split(flags), f"{day + 1}.json").out
