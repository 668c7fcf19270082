"""The plan's page in a browser."""

from pathlib import Path

import pytest

from solver import read, solve

pytestmark = pytest.mark.filterwarnings("ignore")
HOME = {"name": "Home", "x": 0, "y": 0, "score": 0}
DAY = {"speed": 60, "depart": "8:00", "budget": "3h", "date": "2027-03-01", "show": "Address,Phone"}


def stop(name, x, **more):
    return {"name": name, "x": x, "y": 0, "score": 5, "service_time": 30, "Address": "1 Mill Lane", "Phone": ""} | more


@pytest.fixture
def opened(browser):
    trouble = []

    def open_page(rows, now="2027-01-01 12:00", width=360, **options):
        solve(read([HOME, *rows], **DAY | options), max_no_improvement=1).write("plan.html")
        page = browser.new_page(viewport={"width": width, "height": 700}, timezone_id="UTC")
        page.on("pageerror", lambda error: trouble.append(error))
        page.clock.install(time=f"{now.replace(' ', 'T')}:00Z")
        page.goto(Path("plan.html").resolve().as_uri())
        return page

    yield open_page
    assert not trouble


def test_the_next_stop_goes_by_the_clock_where_the_plan_takes_place(opened):
    rows = [stop("Ada", 10, window="8:00-8:20"), stop("Bo", 20)]
    page = opened(rows, "2027-03-01 07:05", time_zone="Europe/Paris")
    assert page.inner_text("#next") == "Next: 08:10 Ada"
    page.clock.fast_forward("20:00")
    assert page.inner_text("#next") == "Next: 08:50 Bo"
    assert opened(rows, "2027-03-02 06:00").locator("#next").is_hidden()


def test_a_weekend_opens_on_the_next_working_day(opened):
    rows = [stop("Ada", 10, date="2027-03-01"), stop("Bo", 20, date="2027-03-09")]
    assert opened(rows, "2027-03-06 10:00", days=12).inner_text("#next") == "Next on Tue 9: 08:20 Bo"


TEAM = [stop("Ada", 10, score=1_200_000, allowed_routes="Ann", visit_count=2), stop("Bo", -20, allowed_routes="Ben")]
FLEET = {"fleet": [{"id": "Ann"}, {"id": "Ben"}], "days": 2}


def test_a_sum_over_visits_says_so_and_fits_a_phone(opened):
    page = opened(TEAM, **FLEET)
    assert "counted at each visit" in page.inner_text("#totals") and "2,400,000" in page.inner_text("#totals")
    assert page.locator("#search").bounding_box()["y"] < 700 and page.evaluate("document.body.scrollWidth") <= 360
    assert max(each.bounding_box()["height"] for each in page.locator("#totals td:visible").all()) < 35


@pytest.mark.parametrize("media", ["screen", "print"])
def test_the_chosen_person_holds_everywhere_and_survives_a_reload(opened, media):
    page = opened([*TEAM, stop("Far", 500)], width=1000, **FLEET)
    assert "Ada" in page.inner_text("body")
    page.select_option("#person", label="Ben")
    page.locator(".line:visible a").click()
    page.reload()
    page.emulate_media(media=media)
    assert {each.text_content() for each in page.locator("#map .label:visible").all()} == {"Home", "Bo"}
    page.evaluate("document.querySelectorAll('#map, #person').forEach((each) => each.remove())")
    text = page.inner_text("body")
    assert "1 visit, with a score of 5" in text and not [each for each in ("Ada", "Ann", "Far", ",000") if each in text]


def test_the_search_puts_an_exact_match_first_and_finds_who_is_left_out(opened):
    rows = [stop(f"Customer 1{n}", 500, score=9) for n in range(70)] + [stop("Customer 1", 500, Phone="555 0123")]
    page = opened([stop("Ada", 10), *rows])
    page.fill("#search", "customer 1")
    found = page.locator("#found li").all_inner_texts()
    assert found[0].startswith("Customer 1 is left out") and found[-1].startswith("There are 11 more")
    page.fill("#search", "5550123")
    page.click("#found a")
    assert page.locator("tr.picked a").get_attribute("href") == "tel:5550123"


def test_selecting_an_address_leaves_the_map_alone(opened):
    page = opened([stop("Ada", 10), stop("Bo", 20)], width=1000)
    view = page.get_attribute("#map svg", "viewBox")
    page.locator(".route .fact:visible").first.dblclick()
    assert page.get_attribute("#map svg", "viewBox") == view
