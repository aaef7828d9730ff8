import re
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import nbclient
import nbformat
import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect
from serving import server_process
from visiting import download, press, race_to_the_end, settle, type_in, upload

from wwsvm_core import experiments, load_model, read_dataset, train
from wwsvm_core.support.locations import SAMPLE_FOLDER

PENGUINS = SAMPLE_FOLDER / "penguins.csv"
MARKUP = Path(__file__).parents[1] / "data" / "reported" / "markup_in_names.csv"
EPOCHS_DRAWN = "document.querySelector('.st-key-train_gaps .wwsvm-chart')?.data?.[0].x.at(-1)"


def test_upload_watch_stop_resume_and_close_the_tab(page, server, tmp_path):
    page.goto(f"{server}/train")
    upload(page, SAMPLE_FOLDER / "letter.svm.xz", "15,000 rows")
    upload(page, SAMPLE_FOLDER / "letter.test.svm.xz", "Test file: 5,000 rows", place=1)
    type_in(page, "C", "0")
    expect(page.get_by_text("C must be a finite number above 0")).to_be_visible()
    type_in(page, "C", "8")
    type_in(page, "tol", "1e-12")
    press(page, "Start")
    page.get_by_role("radio", name="Against epochs").click()
    page.wait_for_function(f"{EPOCHS_DRAWN} > 5")
    page.wait_for_function(f"{EPOCHS_DRAWN} > {page.evaluate(EPOCHS_DRAWN)}")
    charts = page.locator(".st-key-train_gaps").bounding_box()
    assert charts["y"] + charts["height"] <= 768

    for _ in range(3):  # The run outlives visits to other pages.
        page.get_by_role("link", name="Predict").click()
        expect(page.get_by_text("Choose a model")).to_be_visible()
        page.get_by_role("link", name="Train").click()
        page.wait_for_function(f"{EPOCHS_DRAWN} > 5")

    press(page, "Stop")
    stopped = page.get_by_text("Resume goes on from here")
    epoch = int(re.search(r"Walrus: epoch (\d+)", stopped.inner_text())[1])
    settle(page)
    press(page, "Resume")
    page.wait_for_function(f"{EPOCHS_DRAWN} > {epoch + 2}")
    press(page, "Stop")
    shown = page.get_by_test_id("stMetric").filter(has_text="Test accuracy, 5,000 rows").inner_text()
    model = load_model(download(page, "Model", tmp_path))
    test = read_dataset(SAMPLE_FOLDER / "letter.test.svm.xz")
    assert f"{np.mean(model.predict(test.X) == test.y):.1%}" in shown
    history = pd.read_csv(download(page, "History", tmp_path)).query("solver == 'walrus'")
    assert list(history.epoch) == list(range(1, len(history) + 1))

    process = server_process(server)
    press(page, "Resume")
    page.wait_for_function(f"{EPOCHS_DRAWN} > {len(history)}")
    page.close()
    assert any(process.cpu_percent(0.5) < 5 for _ in range(20)), "The server is still training."


def test_penguins_from_the_upload_to_the_command_line(page, server, tmp_path):
    page.goto(f"{server}/tune")
    upload(page, PENGUINS, "344 rows")
    press(page, "Start")
    expect(page.get_by_text("To refit without the comparison")).to_be_visible()
    press(page, "Stop")
    C = page.get_by_role("button", name="Refit at").inner_text().rpartition(" = ")[2]
    press(page, "Refit at")
    expect(page.get_by_text("Held-out accuracy")).to_be_visible()
    model, held = download(page, "Model", tmp_path), pd.read_csv(download(page, "Predictions", tmp_path))
    assert f"{load_model(model).training['C']:g}" == C
    command = [sys.executable, "-c", "from wwsvm_core.cli import main; main()", "predict", model, PENGUINS]
    printed = np.array(subprocess.check_output(command, text=True).split())
    assert list(printed[held.line - 2]) == list(held.predicted)

    page.get_by_role("link", name="Predict").click()
    expect(page.get_by_text("Choose a model")).to_be_visible()
    upload(page, PENGUINS, "not a wwsvm model")
    press(page, "Use the model of run 1")
    expect(page.get_by_text("Upload the rows")).to_be_visible()
    page.get_by_role("button", name="Clear").click()
    expect(page.get_by_text("Choose a model")).to_be_visible()
    upload(page, model, "Upload the rows")
    pd.read_csv(PENGUINS).drop(columns="species").to_excel(tmp_path / "new.xlsx", index=False)
    upload(page, tmp_path / "new.xlsx", "Predicted 344 rows")
    assert list(pd.read_csv(download(page, "Predictions", tmp_path)).predicted) == list(printed)


def test_a_run_keeps_its_settings_and_its_notebook_repeats_it(page, server, tmp_path):
    file = Path(shutil.copy(PENGUINS, tmp_path / "it's {a} bird.csv"))
    page.goto(f"{server}/train")
    upload(page, file, "344 rows")
    race_to_the_end(page, 1)
    type_in(page, "C", "1/4")
    expect(page.get_by_text("C = 1, gap ≤")).to_be_visible()
    race_to_the_end(page, 2)
    press(page, "Overlay")
    page.get_by_role("combobox", name="Earlier runs").click()
    page.get_by_role("option", name="run 1").click()
    page.keyboard.press("Escape")
    expect(page.locator(".st-key-train_gaps .textpoint", has_text="run 1").first).to_be_visible()

    model = load_model(download(page, "Model", tmp_path))
    notebook = nbformat.read(download(page, "Download as notebook", tmp_path), 4)
    nbclient.execute(notebook, cwd=tmp_path)
    assert load_model(tmp_path / "model.wwsvm").training == model.training and model.training["C"] == 0.25

    page.get_by_role("tab", name="A row's subproblem").click()
    line = int(page.get_by_role("spinbutton", name="The row's line").input_value())
    press(page, "Open in Sweep")
    page.wait_for_url(re.compile(r"\?v="))
    v = [float(value) for value in parse_qs(urlsplit(page.url).query)["v"][0].split(",")]
    rows = experiments.hold_out(read_dataset(file)).train
    optimum = experiments.diagnose(train(rows.X, rows.y, 0.25, tol=1e-9), rows)
    assert v == pytest.approx(list(optimum.subproblem(list(rows.lines).index(line))), abs=0.05)


def test_every_view_of_a_result_shows_names_as_typed(page, server, tmp_path):
    page.goto(f"{server}/train")
    upload(page, MARKUP, "6 rows")
    race_to_the_end(page, 1)
    expect(page.get_by_test_id("stDataFrame").first).to_be_visible()
    assert not page.get_by_role("button", name="Download as CSV", include_hidden=True).count()
    assert "'=1+1" in download(page, "Class scores", tmp_path).read_text("utf-8-sig")
    for view, chart in ("Mistakes", "confusion"), ("The dual", "mass"):
        page.get_by_role("tab", name=view).click()
        expect(page.locator(f".st-key-train_{chart} .ytick", has_text="<i>c</i> %{x}")).to_be_visible()
    for view, text in ("Weights", "speaks for"), ("A row's", "v is for"), ("Compare", "Run 1:"):
        page.get_by_role("tab", name=view).click()
        expect(page.get_by_role("tabpanel").get_by_text(text)).to_be_visible()
        assert not page.get_by_role("tabpanel").locator("a[href], i").count()
    upload(page, PENGUINS, "What follows is still about markup_in_names.csv")


def test_each_experiment_of_the_paper_draws_and_can_be_stopped(page, server):
    page.goto(f"{server}/paper")
    for name, chart, ending in [
        ("Figure 1", "objectives", "Done:"),
        ("Figure 2", "ratios", "Stopped early:"),
        ("Accuracy", "accuracies", "Rows marked “published” are from Wang and Scott"),
        ("Linear convergence", "convergence", "Done:"),
        ("The subproblem alone", "seconds", "Stopped early:"),
    ]:
        page.get_by_role("radio", name=name).click()
        settle(page)
        press(page, "Start")
        expect(page.locator(f".st-key-paper_{chart} .scatterlayer .trace").first).to_be_attached()
        if ending.startswith("Stopped"):
            press(page, "Stop")
        expect(page.get_by_text(ending)).to_be_visible()
