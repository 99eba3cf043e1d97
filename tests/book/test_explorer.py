"""The explorer's scripts, in a small page of their own, against ehlib."""

import itertools

import numpy as np
import pytest
from playwright.sync_api import expect

import ehlib as eh
from ehlib.publish import sources
from ehlib.publish.plots import policy_label, policy_style

pytestmark = pytest.mark.slow

STATIC = sources.ROOT / "book/_static"
WHOLE = '<div class="explorer" data-panels="battery slope capacity" data-table>fallback</div>'
TOLERANCE = 1e-6
SLOPES = {
    "greedy": lambda c, p: 1.0,
    "fixed-fraction": lambda c, p: p,
    "maximin-linear": eh.maximin_slope,
    "factor-linear": lambda c, p: eh.factor_slope(p),
    "guaranteed-linear": lambda c, p: eh.guaranteed_slope(p),
}


@pytest.fixture
def show(browser, tmp_path):
    """Opens a body from disk on a phone without a network, with the scripts as the book loads them."""
    tab, problems = browser.new_page(offline=True, has_touch=True, viewport={"width": 360, "height": 740}), []
    tab.on("pageerror", lambda error: problems.append(error.message))
    tab.on("console", lambda message: message.type == "error" and problems.append(message.text))
    head = [f'<script src="{path.as_uri()}"></script>' for path in sorted(STATIC.glob("*.js"))]
    head += [f'<link rel="stylesheet" href="{path.as_uri()}">' for path in sorted(STATIC.glob("*.css"))]

    def show(body=WHOLE):
        page = tmp_path / "page.html"
        page.write_text(f'<!doctype html><meta charset="utf-8">{"".join(head)}<body>{body}', encoding="utf-8")
        tab.goto(page.as_uri())
        return tab

    yield show
    tab.close()
    assert not problems


def slider(tab, name):
    return tab.locator(f"input[name={name}]")


def shown(tab, name):
    return float(slider(tab, name).get_attribute("aria-valuetext").replace(",", ""))


def span(tab, name, count):
    """Values from one end of a slider to the other."""
    return np.logspace(*(float(slider(tab, name).get_attribute(end)) for end in ("min", "max")), count)


def computed(tab, function, *arguments):
    """A function of floor.js, over arrays."""
    rows = np.column_stack(np.broadcast_arrays(*arguments)).tolist()
    return tab.evaluate(f"rows => rows.map(row => Floor.{function}(...row))", rows)


def grid(*axes):
    return [axis.ravel() for axis in np.meshgrid(*axes)]


def test_the_floor_is_ehlibs_across_the_sliders(show):
    tab = show()
    c, p, s = grid(span(tab, "c", 15), span(tab, "p", 25), [*span(tab, "s", 25), 0.977, 1 - 1e-9])
    np.testing.assert_allclose(computed(tab, "floor", c, p, s), eh.worst_case_throughput(c, p, s), rtol=TOLERANCE)
    np.testing.assert_allclose(computed(tab, "factor", c, p, s), eh.nominal_factor(c, p, s), rtol=TOLERANCE)


def test_the_maximin_slope_is_ehlibs_even_where_it_leaves_greedy(show):
    tab = show()
    mcrs = span(tab, "p", 40)
    near_the_edge = [(mcrs / (1 - mcrs) * (1 + offset), mcrs) for offset in (0, 1e-13, 1e-7, 1e-3)]
    for c, p in [grid(span(tab, "c", 71), mcrs), *near_the_edge]:
        np.testing.assert_allclose(computed(tab, "maximinSlope", c, p), eh.maximin_slope(c, p), rtol=TOLERANCE)


def test_the_saddle_points_are_ehlibs(show):
    tab = show()
    p = span(tab, "p", 299)
    saddles, expected = computed(tab, "saddle", p), eh.factor_saddle(p)
    for field in ("capacity", "slope", "factor"):
        np.testing.assert_allclose([saddle[field] for saddle in saddles], getattr(expected, field), rtol=TOLERANCE)
    np.testing.assert_allclose(computed(tab, "guaranteedSlope", p), eh.guaranteed_slope(p), rtol=TOLERANCE)
    limit = {field: float(value) for field, value in vars(eh.limit_saddle(17)).items()}
    assert tab.evaluate("Floor.limit()") == pytest.approx(limit, rel=TOLERANCE)
    expect(tab.locator("[data-panel=capacity] .note")).to_have_text(f"{limit['factor']:.1%}")


def test_no_capacity_is_worse_than_the_adversarys(show):
    tab = show()
    capacities = span(tab, "c", 141)
    p, s = grid(span(tab, "p", 25), span(tab, "s", 31))
    worst = computed(tab, "worstCapacity", p, s, capacities[0], capacities[-1])
    least = eh.nominal_factor(capacities[:, None], p, s).min(axis=0)
    assert np.all(eh.nominal_factor(worst, p, s) <= least * (1 + TOLERANCE))


def test_the_buttons_and_the_table_show_each_policy(show):
    tab = show()
    slider(tab, "c").fill("2")
    slider(tab, "p").fill("-2")
    c, p = 100, 0.01
    for name, rule in SLOPES.items():
        s, button = rule(c, p), tab.get_by_role("button", name=policy_label(name))
        floor, factor, gap = (f(c, p, s) for f in (eh.worst_case_throughput, eh.nominal_factor, eh.nominal_gap))
        button.click()
        expect(tab.locator("[aria-pressed=true]")).to_have_text(policy_label(name))
        assert button.locator("path").get_attribute("fill") == policy_style(name)["color"]
        assert shown(tab, "s") == float(f"{s:.3g}")
        expect(tab.get_by_role("status")).to_contain_text(f"{factor:.1%} of the ceiling")
        row = tab.get_by_role("row", name=policy_label(name)).locator("td")
        expect(row).to_have_text([f"{s:#.4g}", f"{floor:#.4g}", f"{factor:.1%}", f"{gap:.4f}"])


@pytest.mark.parametrize("policy", ["maximin linear", "factor linear"])
def test_a_policy_and_the_adversary_meet_at_the_saddle(show, policy):
    tab = show()
    expect(tab.get_by_role("status")).not_to_contain_text("saddle")
    tab.get_by_role("button", name=policy).click()
    tab.get_by_role("button", name="adversary").click()
    slider(tab, "p").fill("-3")
    saddle = eh.factor_saddle(0.001)
    assert (shown(tab, "c"), shown(tab, "s")) == (float(f"{saddle.capacity:.3g}"), float(f"{saddle.slope:.3g}"))
    expect(tab.get_by_role("status")).to_contain_text("saddle point")
    slider(tab, "c").fill("0")
    expect(tab.locator("[aria-pressed=true]")).to_have_text(policy)
    expect(tab.get_by_role("status")).not_to_contain_text("saddle")


def test_the_keyboard_and_the_pointer_move_the_sliders(show):
    tab = show()
    tab.keyboard.press("Tab")
    expect(tab.get_by_role("slider", name="Capacity c")).to_be_focused()
    before = shown(tab, "c")
    tab.keyboard.press("ArrowRight")
    assert shown(tab, "c") > before
    for panel, name, tick in [("slope", "s", "0.01"), ("capacity", "c", "100")]:
        box = tab.locator(f"[data-panel={panel}] text[text-anchor=middle]").get_by_text(tick, exact=True).bounding_box()
        tab.mouse.move(300, box["y"] - 30)
        tab.mouse.down()
        tab.mouse.move(box["x"] + box["width"] / 2, box["y"] - 30, steps=3)
        assert shown(tab, name) == pytest.approx(float(tick), rel=0.06)  # a pixel
        tab.mouse.up()


def test_a_finger_drags_sideways_and_scrolls_upwards(show):
    tab = show(WHOLE + '<div style="height: 2000px"></div>')
    screen, before = tab.context.new_cdp_session(tab), shown(tab, "s")
    y = tab.locator("[data-panel=slope]").bounding_box()["y"] + 100

    def swipe(right, down):
        for step in range(6):
            finger = {"x": 200 + right * step / 5, "y": y + down * step / 5}
            kind = "touchMove" if step else "touchStart"
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [finger]})
        screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    swipe(-100, 0)
    dragged = shown(tab, "s")
    assert dragged < before / 10
    swipe(0, -100)
    tab.wait_for_function("scrollY > 0")
    assert shown(tab, "s") == dragged


def test_the_figure_is_whole_and_fits_a_phone_at_the_sliders_ends(show):
    tab = show()
    for keys in itertools.product(["Home", "End"], repeat=3):
        for name, key in zip("cps", keys, strict=True):
            slider(tab, name).press(key)
        assert not [word for word in ("NaN", "Infinity", "undefined") if word in tab.content()]
        assert tab.evaluate("document.documentElement.scrollWidth <= document.documentElement.clientWidth")


def test_explorers_on_one_page_are_independent(show):
    choices = ["battery slope", "slope capacity", "&lt;b>pie"]
    tab = show("".join(f'<div class="explorer" data-panels="{choice}">fallback</div>' for choice in choices))
    first, second, wrong = tab.locator(".explorer").all()
    for figure, names in [(first, choices[0]), (second, choices[1])]:
        assert [panel.get_attribute("data-panel") for panel in figure.locator(".panel").all()] == names.split()
    before = shown(second, "s")
    first.get_by_role("button", name="greedy").click()
    assert (shown(first, "s"), shown(second, "s")) == (1, before)
    expect(wrong).to_contain_text('got "<b>pie"')


def test_the_setting_is_in_the_address_and_survives_back(show):
    tab = show(WHOLE + WHOLE)
    first, second = tab.locator(".explorer").all()
    start = first.inner_text()
    slider(first, "p").fill("-2")
    first.get_by_role("button", name="factor linear").click()
    first.get_by_role("button", name="adversary").click()
    slider(second, "s").press("Home")

    def setting():
        values = tab.locator("input").evaluate_all("sliders => sliders.map(slider => slider.value)")
        return values, tab.locator("[aria-pressed=true]").all_inner_texts(), tab.inner_text("body")

    chosen, address = setting(), tab.url
    tab.goto("about:blank")
    tab.go_back()
    assert setting() == chosen
    tab.goto(address.partition("?")[0])
    assert first.inner_text() == start
    tab.goto(address)
    assert setting() == chosen


def test_a_drag_and_the_sliders_ends_reach_the_address(show):
    tab = show()
    for key in ("Home", "End"):
        for name in "cps":
            slider(tab, name).press(key)
        before = tab.inner_text("body")
        tab.goto(tab.url)
        assert tab.inner_text("body") == before
    tab.locator("[data-panel=slope] svg").drag_to(
        tab.locator("[data-panel=slope] svg"), target_position={"x": 90, "y": 9}
    )
    assert f"s={shown(tab, 's')}" in tab.url


def test_a_bad_setting_in_the_address_is_ignored(show):
    tab = show()
    start = tab.inner_text("body")
    tab.goto(tab.url + "?c=-1&p=1&s=steep&policy=<b>&adversary=no")
    assert tab.inner_text("body") == start


def test_tapping_a_legend_moves_nothing(show):
    tab = show()
    start = tab.inner_text("body")
    tab.locator("[data-panel=capacity] .key").tap()
    assert tab.inner_text("body") == start
    tab.locator("[data-panel=capacity] svg").tap()
    assert tab.inner_text("body") != start


def test_a_page_without_an_explorer_is_left_alone(show):
    assert show("<p>Text</p>").inner_html("body") == "<p>Text</p>"
