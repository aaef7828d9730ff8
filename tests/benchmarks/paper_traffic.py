"""The bytes that one visitor is sent while each experiment of the Paper page runs.

Run it as `PYTHONPATH=tests python tests/benchmarks/paper_traffic.py`.
"""

import shutil
import tempfile
import time
from pathlib import Path

from playwright.sync_api import expect, sync_playwright
from serving import PATIENCE, running_app
from visiting import press, settle, type_in

from wwsvm_core.support.locations import APP_SCRIPT

WATCHED_SECONDS = 10
# What is typed so that each run outlasts the watch.
LONG_RUNS = {
    "Figure 1": {"δ": "1e-8"},
    "Figure 2": {"Seeds": "10"},
    "Accuracy": {"Seeds": "10"},
    "The subproblem alone": {"Draws": "100"},
    "Linear convergence": {"C": "8", "Epochs": "5000"},
}


def measure(page, address):
    sizes = []
    page.on("websocket", lambda socket: socket.on("framereceived", lambda frame: sizes.append(len(frame))))
    page.on("response", lambda reply: sizes.append(int(reply.headers.get("content-length", 0))))
    page.goto(f"{address}/paper")
    for name, fields in LONG_RUNS.items():
        page.get_by_role("radio", name=name).check()
        settle(page)
        for label, text in fields.items():
            type_in(page, label, text)
        press(page, "Start")
        drawn = page.locator(
            '.race:not([data-phase="waiting"]), [class*="st-key-paper_"] .scatterlayer .trace'
        )
        expect(drawn.first).to_be_attached(timeout=1000 * PATIENCE)
        sizes.clear()
        started = time.monotonic()
        page.wait_for_timeout(1000 * WATCHED_SECONDS)
        rate = sum(sizes) / (time.monotonic() - started) / 1000
        ended = (
            "" if page.get_by_role("button", name="Stop").is_enabled() else " (it ended too early to count)"
        )
        print(f"{name}: {rate:.1f} kB/s{ended}", flush=True)


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as folder,
        running_app(APP_SCRIPT, Path(folder) / "log.txt") as address,
        sync_playwright() as playwright,
    ):
        measure(playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page(), address)
