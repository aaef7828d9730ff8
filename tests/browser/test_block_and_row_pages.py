import pytest
from playwright.sync_api import expect
from rough_use import Connection, Finger
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from wwsvm_core import trace_sweep


def click_plot(page, key, across, down):
    area = page.locator(f".st-key-{key} .nsewdrag").bounding_box()
    page.mouse.click(area["x"] + across * area["width"], area["y"] + down * area["height"])


def test_one_block(page, server):
    page.goto(f"{server}/one_block")
    expect(page.get_by_text("b = (0.76667, 0.16667).")).to_be_visible()
    points = page.locator(".st-key-block_errors .point")
    expect(points).to_have_count(23)
    for _ in range(10):
        page.keyboard.press("PageUp")
    expect(points).to_have_count(13)
    for _ in range(12):
        page.keyboard.press("PageDown")
    expect(points).to_have_count(2)
    page.get_by_role("slider", name="steps shown").press("Home")
    expect(points).to_have_count(1)
    click_plot(page, "block_paths", 0.99, 0.99)
    expect(page.get_by_role("textbox", name="start")).to_have_value("1, 0")
    page.get_by_role("textbox", name="C", exact=True).fill("0.5")
    page.keyboard.press("Enter")
    expect(page.get_by_text("b = (0.5, 0.3).")).to_be_visible()
    expect(page.get_by_role("textbox", name="start")).to_have_value("0.5, 0")

    page.get_by_role("radio", name="Many classes").check()
    expect(page.locator(".st-key-block_work .trace.scatter")).to_have_count(2)
    page.get_by_role("slider", name="Classes k").press("ArrowRight")  # The clicker leaves a slider its keys.
    expect(page.get_by_role("slider", name="Classes k")).to_have_value("101")
    page.reload()
    page.get_by_role("button", name="Open in Sweep").click()
    expect(page.locator(".bar")).to_have_count(100)


def test_stepping_never_relies_on_the_browsers_message_cache(page, server):
    """Between quick presses the browser may drop a message. A reference to it then ends the connection."""
    frames = []
    page.on("websocket", lambda socket: socket.on("framereceived", lambda frame: frames.append(frame)))
    page.goto(f"{server}/one_block")
    points = page.locator(".st-key-block_errors .point")
    expect(points).to_have_count(23)
    for key, count in ("PageUp", 22), ("PageDown", 23):
        page.keyboard.press(key)
        expect(points).to_have_count(count)
    kinds = {ForwardMsg.FromString(frame).WhichOneof("type") for frame in frames}
    assert "delta" in kinds and "ref_hash" not in kinds


def test_quick_presses_all_count_and_the_row_opens_in_sweep(page, server):
    page.goto(f"{server}/row_by_row")
    page.get_by_role("button", name="Finish epoch").click()
    expect(page.get_by_text("Epoch 1, visit 24 of 24")).to_be_visible()
    for _ in range(20):
        page.keyboard.press("PageDown", delay=15)
    expect(page.get_by_text("Epoch 2, visit 20 of 24")).to_be_visible()
    expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")
    after = [float(cell) for cell in page.locator(".visit-table td:nth-child(8)").all_inner_texts()]
    page.get_by_role("button", name="Open this v in Sweep").click()
    expect(page.locator(".headline")).to_contain_text("in epoch 2")
    trace = trace_sweep(page.get_by_role("textbox", name="v", exact=True).input_value(), 1)
    assert [float(b) for b in trace.b] == pytest.approx(after, abs=5e-4)


def test_points_are_placed_once_each_and_outlast_a_reload_and_a_cut(page, server):
    def press(name):
        page.get_by_role("button", name=name).click()

    connection = Connection(page)
    page.goto(f"{server}/row_by_row")
    points = page.locator(".st-key-rows_canvas .point")
    expect(points).to_have_count(24)
    with connection.lagging():
        press("Clear")
        for across in (0.25, 0.25, 0.4, 0.9):
            click_plot(page, "rows_canvas", across, 0.25)
            page.wait_for_timeout(200)
        press("Undo")
        page.get_by_role("combobox", name="Class of new points").select_option("A click adds a square")
    expect(page.get_by_text("at least two classes")).to_be_visible()
    expect(points).to_have_count(3)

    press("Type a point")
    expect(page.get_by_role("textbox", name="x₁")).to_be_visible()
    with connection.lagging():
        for x1 in ("7", "2.125"):
            page.get_by_role("textbox", name="x₁").fill(x1)
            press("Add it")
    expect(page.get_by_text("x₁ must lie between −3 and 3, and it is 7")).to_be_visible()
    expect(points).to_have_count(4)
    page.keyboard.press("Escape")

    page.keyboard.press("PageDown")
    page.reload()
    expect(page.get_by_text("Epoch 1, visit 1 of 4")).to_be_visible()
    connection.drop()
    page.keyboard.press("PageDown")
    expect(page.get_by_text("Epoch 1, visit 2 of 4")).to_be_visible()
    square = "plot => plot._fullData.find(marks => marks.name === 'square').x[0]"
    assert page.locator(".st-key-rows_canvas .wwsvm-chart").evaluate(square) == 2.125
    press("Clear")
    press("Undo")
    press("Next row")
    expect(page.get_by_text("Epoch 1, visit 3 of 4")).to_be_visible()


def test_a_tap_places_a_start_or_a_point_and_a_swipe_only_scrolls(page, server):
    finger = Finger(page)
    page.goto(f"{server}/one_block")
    plot = page.locator(".st-key-block_paths .wwsvm-chart")
    expect(plot.locator(".point").first).to_be_attached()
    expect(page.locator(".st-key-block_errors .point")).to_have_count(23)
    ranges = "plot => [plot._fullLayout.xaxis.range, plot._fullLayout.yaxis.range]"
    before = plot.evaluate(ranges)
    assert finger.swipe(plot.locator(".nsewdrag"), -100) > 50
    assert plot.evaluate(ranges) == before
    finger.tap(plot.locator(".nsewdrag"), 0.99, 0.99)
    expect(page.get_by_role("textbox", name="start")).to_have_value("1, 0")

    page.goto(f"{server}/row_by_row")
    points, area = (page.locator(f".st-key-rows_canvas {part}") for part in (".point", ".nsewdrag"))
    expect(points).to_have_count(24)
    assert finger.swipe(area, -100) > 50
    finger.tap(area, 0.9, 0.1)
    page.keyboard.press("PageDown")
    expect(page.get_by_text("Epoch 1, visit 1 of 25")).to_be_visible()
