"""The lessons' pages in Chromium. What they display is compared with the public library."""

import os
import shutil
from functools import cache

import numpy as np
import pytest
from playwright.sync_api import sync_playwright
from teaching_cases import MARKUP, numbers_in

import dynborrow as db
from dynborrow.teach.lessons import LESSONS, file_stem

HISTORY = db.Binomial.arms({"A": (40, 200), "B": (66, 300)})
CENTRE, N = 106 / 500, 60
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="module")
def browser():
    names = (os.environ.get("DYNBORROW_CHROMIUM"), "chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, (shutil.which(name) for name in names if name)), None)
    if program is None:
        stop = pytest.fail if os.environ.get("DYNBORROW_NEED_BROWSER") else pytest.skip
        stop("No Chromium is on the PATH. Install it, or name it in DYNBORROW_CHROMIUM.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=[*OFFLINE, "--disable-quic"])


@pytest.fixture
def visit(browser, course):
    """Opens a page on a phone. The test then fails on any console error or further request."""
    troubles, contexts = [], []

    def open_page(name, **options):
        address = (course / name).as_uri()
        contexts.append(browser.new_context(viewport={"width": 375, "height": 700}, **options))
        page = contexts[-1].new_page()
        page.on("pageerror", troubles.append)
        page.on("console", lambda message: troubles.append(message.text))
        page.on("request", lambda r: r.url == address or troubles.append(r.url))
        page.goto(address)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert troubles == []


def page_of(name):
    return f"lessons/{file_stem(name)}.html"


def readouts(page):
    cells = page.locator(".readouts dd").evaluate_all("all => all.map(e => [e.id, e.textContent])")
    return {name.removeprefix("readout-"): text for name, text in cells}


def positions(page):
    """Each slider's value, and the words that stand beside it."""
    return page.evaluate("""() => {
        const {sliders} = JSON.parse(document.querySelector("[type='application/json']").text);
        return [...document.querySelectorAll("input")].map((input, i) =>
            [sliders[i].values[input.value], input.previousElementSibling.textContent]);
    }""")


def overflows(page):
    return page.evaluate("document.documentElement.scrollWidth") > 375


def chance(prior, control, effect=0, n_control=N):
    try:
        return 100 * float(db.success_probability(db.Design(prior, n_control, N), control, effect))
    except db.InputError:
        return None


def updated(prior, rate):
    control = (round(rate * N), N)
    result, alone = db.analyse(prior, control), db.analyse(db.Current().prior(HISTORY), control)
    return result, {
        "mean": 100 * result.control.mean,
        "interval": 100 * np.array(result.control.interval()),
        "alone": 100 * alone.control.mean,
        "pull": 100 * (result.control.mean - alone.control.mean),
        "gained": result.ess("malec-control"),
    }


def why_borrow(trials, rate, _):
    prior = db.Power(weight={"A": float(trials == 2), "B": float(trials >= 1)}).prior(HISTORY)
    return updated(prior, rate)[1]


def power_prior(weight, rate, _):
    prior = db.Power(weight=weight).prior(HISTORY)
    return updated(prior, rate)[1] | {"borrowed": prior.ess("naive"), "error": chance(prior, rate)}


def random_weight(times, rate, _):
    weight, best = (
        db.analyse(method.prior(HISTORY.pooled()), (round(rate * N) * times, N * times)).borrowing
        for method in (db.MPP(), db.EBPP())
    )
    weight, best = weight["weight[pooled]"], best["weight[pooled]"].mean
    found = {"weight": weight.mean, "interval": weight.interval(), "best": best}
    return found | {"borrowed": 500 * weight.mean}


def heterogeneity(tau, rate, _):
    prior = db.MAP(tau=tau).prior(HISTORY)
    found = {"prior": 100 * np.array(prior.distribution.interval()), "worth": prior.ess("elir")}
    return updated(prior, rate)[1] | found | {"error": chance(prior, rate)}


@cache
def map_prior():
    return db.MAP().prior(HISTORY)


def robust_priors(weight, rate, _):
    prior = map_prior().robustify(weight)
    result, found = updated(prior, rate)
    share = 100 * result.borrowing["mixture_weight[informative]"].mean
    return found | {"share": share, "error": chance(prior, rate)}


def worth_in_patients(position, rate, _):
    prior = [db.Power(weight=0.5), db.MPP(), db.MAP(), db.RobustMAP(weight=0.2)][int(position)]
    return updated(prior.prior(HISTORY), rate)[1] | {"worth": prior.prior(HISTORY).ess("elir")}


def error_rates(prior, truth, page, n_control=N):
    effect = numbers_in(page.inner_text("main").split("true risk difference of ")[1])[0] / 100
    truths = page.evaluate(
        """JSON.parse(document.querySelector("[type='application/json']").text).sliders[1].values"""
    )
    alone, design = db.Current().prior(HISTORY), db.Design(prior, n_control, N)
    return {
        "error": chance(prior, truth, 0, n_control),
        "power": chance(prior, truth, effect, n_control),
        "worst": 100 * db.success_probability(design, truths, 0).max(),
        "error-alone": chance(alone, truth, 0, n_control),
        "power-alone": chance(alone, truth, effect, n_control),
        "saved": N - n_control,
    }


def no_free_lunch(weight, truth, page):
    return error_rates(db.Power(weight=weight).prior(HISTORY), truth, page)


def hybrid_trial(size, truth, page):
    return error_rates(map_prior().robustify(0.2), truth, page, size)


def assert_shown(text, expected):
    """To the last printed digit. A batch's nodes may tip a value that lies near a half."""
    if expected is None:
        assert text == "–"
    elif text[0] in "<>":
        assert (expected < 0.05) if text[0] == "<" else (expected >= 99.95)
    else:
        decimals = len(text.split()[0].rstrip("%").partition(".")[2])
        assert numbers_in(text) == pytest.approx(np.ravel(expected), abs=0.6 * 10**-decimals)


@pytest.mark.parametrize("name", LESSONS)
def test_each_slider_moves_by_keyboard_and_shows_the_library_s_numbers(visit, name):
    page, library = visit(page_of(name)), globals()[name.replace("-", "_")]
    seen, drawn = set(), set()
    for slider, keys in (
        (0, ["Home", "ArrowRight"]),
        (1, ["Home"]),
        (0, ["End"]),
        (1, ["PageUp"] * 4),
    ):
        for key in keys:
            page.locator("input").nth(slider).press(key)
        (setting, _), (rate, words) = positions(page)
        assert_shown(words.partition(" (")[0], 100 * rate)
        assert page.locator("input").nth(1).get_attribute("aria-valuetext") == words
        expected, shown = library(setting, rate, page), readouts(page)
        assert len(shown) >= 4
        for readout, text in shown.items():
            assert_shown(text, expected[readout])
        seen.add((setting, rate))
        drawn.add(page.inner_html(".charts"))
        assert not overflows(page)
    assert len(seen) == len(drawn) == 4


def test_the_drawn_posterior_is_the_library_s(visit):
    page = visit(page_of("power-prior"))
    page.locator("input").nth(0).press("Home")
    page.locator("input").nth(0).press("ArrowRight")
    x, y = np.reshape(numbers_in(page.locator("[data-part]").first.get_attribute("d")), (-1, 2))[
        1:-1
    ].T
    ticks = page.locator(".area .x").evaluate_all(
        "all => all.map(e => [parseFloat(e.style.left) * 10, e.textContent / 100])"
    )
    rates = np.polyval(np.polyfit(*np.transpose(ticks), 1), x)
    density = db.analyse(db.Power(weight=0.05).prior(HISTORY), (39, N)).control.pdf(rates)
    assert (1000 - y) / (1000 - y).max() == pytest.approx(density / density.max(), abs=0.01)


@pytest.mark.parametrize("by_touch", [False, True])
def test_the_chart_itself_can_be_dragged_or_tapped(visit, by_touch):
    page = visit(page_of("power-prior"), has_touch=by_touch)
    start, tick = readouts(page), page.locator(".area .x", has_text="40")
    page.locator(".area").scroll_into_view_if_needed()
    box = tick.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] - 30
    if by_touch:
        page.touchscreen.tap(x, y)
    else:
        page.mouse.move(x + 60, y)
        page.mouse.down()
        page.mouse.move(x, y, steps=3)
    assert positions(page)[1][0] == pytest.approx(0.4, abs=1.01 / N)
    assert readouts(page) != start
    if not by_touch:
        page.mouse.up()
    page.get_by_role("button", name="Start again").press("Enter")
    assert readouts(page) == start


@pytest.mark.parametrize("name", ["power-prior", "no-free-lunch"])
def test_a_page_reads_without_scripts(visit, name):
    page, live = visit(page_of(name), java_script_enabled=False), visit(page_of(name))
    assert page.locator(".readouts").inner_text() == live.locator(".readouts").inner_text()
    assert page.inner_html(".charts") == live.inner_html(".charts")
    assert page.locator("noscript table").is_visible()
    assert page.locator("input").first.is_disabled()
    assert page.locator("body").bounding_box()["width"] <= 375


@pytest.mark.parametrize("name", ["index", "exercises", "solutions", "explainer"])
def test_the_other_pages_fit_a_phone_and_keep_names_as_text(visit, name):
    page = visit(f"{name}.html")
    assert not overflows(page)
    assert MARKUP in page.inner_text("body")
