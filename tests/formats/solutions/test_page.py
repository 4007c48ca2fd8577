"""The driver's page in headless Chromium, with Leaflet and the tiles served from this machine.

CORRIDOR_MIP_LEAFLET names Leaflet's dist folder. CORRIDOR_MIP_SHOTS names one for screenshots.
"""

import os
import re
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import matplotlib.pyplot as plt
import numpy as np
import pytest

import corridor_mip as cm

LEAFLET = os.environ.get("CORRIDOR_MIP_LEAFLET")
pytestmark = [
    pytest.mark.skipif(not LEAFLET, reason="CORRIDOR_MIP_LEAFLET is not set"),
    pytest.mark.filterwarnings("ignore:.*not routed"),
]

MARKUP = "</script><img src=x onerror=document.title='run'>`${1}`"
SHEET = f"""Customer,lat,lon,opens,closes,service,prize,Address,Phone,<i>Notes</i>
Depot,50.00,8.00,08:00,17:00,0,,1 Yard Lane,,
Mill & Sons,50.00,8.42,09:00,11:00,20,,2 Weir Road,0100 001,<b>fragile</b>
Kiln,,,,,10,,5 Clay Pit,,
{MARKUP},50.36,8.42,,,45,,{"Long" * 30},0100 002,{MARKUP}
Quay,50.36,8.00,,13:00,10,,4 Harbour Neighbourhood,0100 003,
Quay office,50.36,8.00,,,5,,4 Harbour Neighbourhood,,
Fort,50.2,8.2,,,5,0,,,
"""
NAMES = ["Depot", "Mill & Sons", MARKUP, "Quay", "Quay office", "Back at Depot", "Fort", "Kiln"]


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    shutil.copytree(LEAFLET, folder / "dist")
    plt.imsave(
        folder / "tile.png",
        np.pad(np.full((15, 15), 0.95), (1, 0), constant_values=0.85),
        vmin=0,
        vmax=1,
        cmap="gray",
    )
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield folder, f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture(scope="module")
def browser():
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    flags = "headless disable-gpu disable-quic no-first-run disable-sync no-proxy-server"
    flags += " disable-background-networking disable-component-update disable-dev-shm-usage"
    flags += " no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    for flag in [*flags.split(), "host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]:
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        driver.implicitly_wait(20)
        yield driver


@pytest.fixture
def visit(site, browser, request):
    folder, address = site

    def open_page(tsp, route, width=1000, scripts="dist"):
        cm.write_tour(path := folder / "Monday.html", tsp, route)
        page = re.sub(r'https://[^"]*/dist/', f"{address}/{scripts}/", path.read_text("utf-8"))
        page = re.sub(r'https://tile[^"]*', f"{address}/tile.png", page)
        name = f"{request.node.name}.html"
        (folder / name).write_text(page, "utf-8")
        size = {"width": width, "height": 1100, "deviceScaleFactor": 1, "mobile": width < 500}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "screen"})
        browser.get(f"{address}/{name}")

    yield open_page
    if shots := os.environ.get("CORRIDOR_MIP_SHOTS"):
        browser.save_screenshot(f"{shots}/{request.node.name}.png")
    assert [log for log in browser.get_log("browser") if log["source"] == "javascript"] == []


@pytest.fixture
def day(load):
    return load(SHEET, speed="50 km/h", breaks=[("10:00", "11:00", 30)]), [0, 1, 2, 3, 4]


def elements(browser, selector):
    return browser.find_elements("css selector", selector)


def texts(browser, selector):
    return [element.text for element in elements(browser, selector)]


def test_the_map_has_numbers_arrows_and_popups(visit, browser, day):
    visit(*day)
    pins = {pin.text: pin for pin in elements(browser, ".pin")}
    assert list(pins) == ["1", "2", "3", "4, 5", "–"]
    assert pins["1"].rect["x"] < pins["2"].rect["x"]
    assert pins["3"].rect["y"] < pins["2"].rect["y"]
    turns = [arrow.get_attribute("style") for arrow in elements(browser, ".arrow svg")]
    quarters = [round(float(re.search(r"\((.*)rad", turn)[1]) / (np.pi / 2)) % 4 for turn in turns]
    assert quarters == [0, 3, 2, 1]  # east, north, west and south, as the screen's y points down
    pins["2"].click()
    (popup,) = elements(browser, ".leaflet-popup-content")
    for part in ("Mill & Sons", "2 Weir Road", "<b>fragile</b>", "09:00-11:00"):
        assert part in popup.get_attribute("textContent")
    assert elements(browser, ".leaflet-tile-loaded")


def test_the_users_text_stays_text(visit, browser, day):
    visit(*day)
    elements(browser, ".pin")[2].click()
    assert (
        elements(browser, ".leaflet-popup-content")[0].get_attribute("textContent").count(MARKUP)
        == 2
    )
    assert (texts(browser, "#lists .about > b"), browser.title) == (NAMES, "Monday")
    assert (
        browser.execute_script("return document.querySelectorAll('img[onerror], span i').length")
        == 0
    )


def test_the_list_is_whole_without_a_network(visit, browser, day):
    visit(*day, scripts="absent")
    assert texts(browser, "#offline:not([hidden])") == [
        "The map needs a network. The list below is complete."
    ]
    assert texts(browser, "#lists .about > b") == NAMES
    assert texts(browser, "h2") == ["Left out", "Not routed: no coordinates"]
    assert texts(browser, "#city-1 td[data-title]") == [
        "08:36\nwait 24 min",
        "09:00-11:00",
        "09:20",
        "40.0 km",
    ]
    assert texts(browser, ".break") == ["Break: 11:00 to 11:30"]
    assert elements(browser, "#city-1 a[href^=tel]")[0].get_attribute("href") == "tel:0100001"


def test_a_phone_needs_no_sideways_scrolling(visit, browser, day):
    visit(*day, width=360)
    assert elements(browser, ".pin")
    assert browser.execute_script("return document.documentElement.scrollWidth") == 360


def test_paper_gets_a_map_that_fits_it_and_no_controls(visit, browser, day):
    visit(*day)
    assert elements(browser, ".pin")
    browser.print_page()
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    assert browser.execute_script("return map.getBoundingClientRect().width") <= 665
    assert not any(each.is_displayed() for each in elements(browser, ".go, .leaflet-control-zoom"))


def test_points_on_a_plane_get_a_map_without_streets(visit, browser):
    visit(cm.TSP.from_points([[0, 0], [3e6, 0], [3e6, 4e6]], closed=False), [2, 1, 0])
    first, second, third = (pin.rect for pin in elements(browser, ".pin"))
    assert (second["y"] - first["y"]) / (second["x"] - third["x"]) == pytest.approx(4 / 3, abs=0.02)
    assert browser.execute_script("return document.querySelectorAll('.leaflet-tile').length") == 0


def test_a_long_route_shows_its_numbers_once_they_are_few(visit, browser):
    points = np.random.default_rng(0).random((1000, 2)) + 50
    visit(
        cm.TSP.from_points(points, "great_circle"),
        np.argsort(points[:, 0].round(1) * 99 + points[:, 1]),
    )
    assert texts(browser, ".pin") == ["1"]
    for _ in range(2):
        elements(browser, ".leaflet-control-zoom-in")[0].click()
        assert elements(browser, ".leaflet-map-pane:not(.leaflet-zoom-anim)")
    assert elements(browser, ".pin:not(.first)")
