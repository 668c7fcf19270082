"""Planning again, where the past has not gone by the rules."""

import json
import random
import shlex
from pathlib import Path

import pytest

from solver import Problem, Replan, Vehicle

DAYS = "--speed 60 --date 2027-03-01 --depart 9:00 --budget 3h --days 2"
pytestmark = pytest.mark.usefixtures("brief_search")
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
    flags = f"{DAYS} --at-least lunch=1/{per} --at-most lunch=1/day"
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
        plan, _ = planned(cli, "0.json", flags)
        for day in (0, 1):
            now = f"--now '2027-03-0{day + 1} 10:{draw.randrange(10, 60)}' --missed {plan['routes'][day][0]}"
            earlier = plan
            plan, _ = planned(cli, f"{day + 1}.json", f"{flags} --replan {day}.json {now}")
            assert plan["route_starts"] == earlier["route_starts"], seed
            assert "Valid" in cli("check", "a.csv", *shlex.split(flags), f"{day + 1}.json").out


WEEK = "--speed 60 --days 5 --date 2027-03-01 --depart 9:00 --budget 80"
ADA = "id,x,y,score,service_time,visit_count,days_apart,required,after_stop\nBase,0,0,0,,,,,\nAda,5,0,5,30,3,2,yes,\n"
MANY = pytest.mark.parametrize(
    "more", ["", "".join(f"s{n},{n % 7},3,99,30,,,,\n" for n in range(30))], ids=["exact", "search"]
)


def days_of(plan, stop):
    return [day for day, route in enumerate(plan["routes"]) if stop in route]


@MANY
def test_a_missed_visit_that_cannot_be_made_up_costs_only_itself(cli, write, more):
    write("a.csv", ADA + more)
    planned(cli, "one.json", WEEK)
    again = f"{WEEK} --replan one.json --now '2027-03-01 12:00' --missed Ada"
    plan, said = planned(cli, "two.json", again)
    assert len(days_of(plan, "Ada")) == 2 and "'Ada' gets 2 of its 3 visits" in said
    assert "Valid" in cli("check", "a.csv", *shlex.split(again), "two.json").out
    plan, said = planned(cli, "three.json", f"{WEEK} --replan two.json --now '2027-03-02 8:00'")
    assert len(days_of(plan, "Ada")) == 2 and "'Ada' gets 2 of its 3 visits" in said


@MANY
def test_a_missed_visit_is_made_up_before_any_score_but_not_at_the_cost_of_a_required_one(cli, write, more):
    write("a.csv", ADA.replace("30,3,2", "60,,") + more)
    first, _ = planned(cli, "one.json", f"{WEEK} --keep {write('keep.json', json.dumps({'routes': [['Ada']]}))}")
    again = "--replan one.json --now '2027-03-01 12:00' --missed Ada"
    plan, said = planned(cli, "two.json", f"{WEEK} {again}")
    assert days_of(first, "Ada") == [0] < days_of(plan, "Ada") and "make up" not in said
    write("a.csv", ADA.replace("30,3,2", "60,,") + "Bea,9,0,1,60,4,1,yes,\nCy,5,0,1,9,,,yes,Ada\n" + more)
    plan, said = planned(cli, "two.json", f"{WEEK} {again}")
    assert len(days_of(plan, "Bea")) == 4 and "'Ada' is not visited" in said and "'Cy' is not visited" in said


def test_the_day_of_a_missed_visit_can_be_named(cli, write):
    write("a.csv", ADA)
    planned(cli, "one.json", WEEK)
    again = f"{WEEK} --replan one.json --now '2027-03-03 12:00' --missed"
    assert "--missed Ada@2027-03-01" in planned(cli, "two.json", f"{again} Ada", status=2)[1]
    assert days_of(planned(cli, "two.json", f"{again} Ada --missed Ada@2027-03-03")[0], "Ada")[0] == 0
    assert days_of(planned(cli, "two.json", f"{again} Ada@2027-03-01")[0], "Ada") == [2, 4]
    assert "on 2027-03-02" in planned(cli, "two.json", f"{again} Ada@2027-03-02", status=2)[1]


def test_work_that_an_absence_leaves_half_done_is_named(cli, write):
    write("a.csv", "id,x,y,score,after_stop,skills\nH,0,0,0,,\nDig,9,0,5,,spade\nConnect,9,1,9,Dig,pliers")
    flags = f"{DAYS} --fleet {write('f.csv', 'id,skills' + chr(10) + 'Dee,spade' + chr(10) + 'Eli,pliers')}"
    planned(cli, "one.json", flags)
    plan, said = planned(cli, "two.json", f"{flags} --replan one.json --now '2027-03-01 18:00' --absent Eli")
    assert "'Connect' is left out, although 'Dig'" in said and "who is absent" in plan["left_out"][0]["reason"]


def test_the_past_counts_as_it_was(cli, write):
    write("a.csv", STOPS)
    flags = f"{ONE_DAY} --break 20 --break-window 10:00-10:10"
    first, _ = planned(cli, "one.json", flags)
    again, _ = planned(cli, "two.json", f"{flags} --replan one.json --now 22:00 --travel-factor 9")
    assert again["lengths"] == pytest.approx(first["lengths"])


def test_who_is_absent_is_part_of_the_digest():
    def digest(*owners):
        fleet = [Vehicle(number, owner=owner) for number, owner in enumerate(owners)]
        replan = Replan(0.0, [None, None], absent=["Ann"])
        return Problem(scores=[0, 1], coordinates=[(0, 0), (1, 0)], budget=9, fleet=fleet, replan=replan).digest

    assert digest("Ann", "Bo") != digest("Bo", "Ann")
