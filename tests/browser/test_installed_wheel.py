import os
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder
from playwright.sync_api import expect


@pytest.mark.slow
def test_the_wheel_serves_the_same_app_from_another_folder(page, serve, tmp_path, monkeypatch):
    (wheel,) = WheelBuilder(str(Path(__file__).parents[2])).build(
        directory=str(tmp_path), versions=["standard"]
    )
    site = tmp_path / "site"
    zipfile.ZipFile(wheel).extractall(site)
    assert [path.name for path in site.iterdir() if path.suffix != ".dist-info"] == ["wwsvm_core"]

    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(site), sysconfig.get_path("purelib")]))
    where = "from wwsvm_core.support.locations import APP_SCRIPT; print(APP_SCRIPT)"
    script = Path(subprocess.check_output([sys.executable, "-c", where], text=True).strip())
    assert script.is_relative_to(site.resolve()) and (script.parent / ".streamlit" / "config.toml").is_file()
    page.goto(serve(script))
    expect(page.get_by_text("Walrus: the paper’s Algorithm 2")).to_be_visible()
    page.get_by_role("link", name="Read lesson 1").click()
    expect(page.locator(".wwsvm-chart").first).to_be_visible()
    page.get_by_role("link", name="Tune", exact=True).click()
    expect(page.get_by_text("4,435 rows")).to_be_visible()
