"""From a search that prefers a kernel to that kernel's model."""

import pandas as pd
import pytest
from playwright.sync_api import expect
from sklearn.datasets import make_circles
from visiting import download, press, type_in, upload

from wwsvm_core import load_model


@pytest.mark.slow
def test_rings_get_an_rbf_kernel_whose_width_and_support_vectors_train_shows(page, server, tmp_path):
    points, ring = make_circles(100, noise=0.1, factor=0.4, random_state=0)
    pd.DataFrame(points, columns=["u", "v"]).assign(**{"class": ring}).to_csv(
        tmp_path / "rings.csv", index=False
    )
    page.goto(f"{server}/tune")
    upload(page, tmp_path / "rings.csv", "100 rows")
    page.get_by_role("checkbox", name="Compare with scikit-learn").uncheck()
    type_in(page, "C", "1, 4")
    press(page, "Start")
    expect(page.get_by_text("The RBF kernel is better than the linear one")).to_be_visible()
    expect(page.locator(".st-key-tune_grid")).to_contain_text("width")
    for on_a_projector in page.locator(".st-key-tune_grid .hm"), page.get_by_role("button", name="Refit at"):
        expect(on_a_projector).to_be_in_viewport(ratio=0.99)  # Plotly clips a fraction of a pixel.
    assert pd.read_csv(download(page, "Scores", tmp_path)).gamma.nunique() >= 5
    width = page.get_by_role("button", name="Refit at").inner_text().rpartition("width ")[2]
    press(page, "Refit at")

    page.get_by_role("radio", name="Support vectors").click()
    support = pd.read_csv(download(page, "Support vectors", tmp_path))
    model = load_model(download(page, "Model", tmp_path))
    assert model.kernel.gamma == pytest.approx(float(width) ** -2, rel=0.01)
    assert len(support) == len(model.weights.rows)
    expect(page.get_by_role("combobox", name="Kernel")).to_have_value("RBF")
    press(page, "The model")
    expect(page.get_by_role("textbox", name="Width")).to_have_value(width)
    page.keyboard.press("Escape")
    page.get_by_role("link", name="Predict").click()
    account = page.get_by_text("from run 1 on Train")
    assert account.inner_text().count(f"RBF kernel of width {width}") == 1
