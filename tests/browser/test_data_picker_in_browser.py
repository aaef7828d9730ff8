from pathlib import Path

from playwright.sync_api import expect

from wwsvm_core.support.locations import APP_SCRIPT, SAMPLE_FOLDER

MARKUP = Path(__file__).parents[1] / "data" / "reported" / "markup_in_names.csv"
SCRIPT = f"""
import sys
sys.path.insert(0, {str(APP_SCRIPT.parent)!r})
import streamlit as st
from wwsvm_ui.data.picker import pick_data

def show(page):
    chosen = pick_data()
    st.text(f"{{page}}: {{chosen.train.name}} {{chosen.recipe.keywords}}")

pages = [st.Page(lambda page=page: show(page), title=page, url_path=page) for page in ("One", "Two")]
st.navigation(pages, position="top").run()
"""


def test_uploads_show_as_typed_and_leave_no_options_behind(page, serve, tmp_path):
    (tmp_path / "picker.py").write_text(SCRIPT)
    page.goto(serve(tmp_path / "picker.py"))
    page.locator("input[type=file]").first.set_input_files(MARKUP)
    names = ["<i>c</i> %{x}", "=1+1", "[a](http://localhost/) $x$ :red[b]"]
    expect(page.locator(".legendtext")).to_have_text(names)

    # Closed again, these controls hold a table's settings, which a LIBSVM file must not inherit.
    page.get_by_role("button", name="Data options").click()
    expect(page.get_by_role("checkbox", name="Scale the numbers")).to_be_checked()
    page.keyboard.press("Escape")
    expect(page.get_by_text("Scale the numbers")).to_be_hidden()
    page.locator("input[type=file]").first.set_input_files(SAMPLE_FOLDER / "dna.svm.xz")
    expect(page.get_by_text("One: dna.svm.xz {}")).to_be_visible()
    page.locator("input[type=file]").last.set_input_files(SAMPLE_FOLDER / "dna.test.svm.xz")
    expect(page.get_by_text("Test file: 1,186 rows")).to_be_visible()
    page.get_by_role("link", name="Two").click()
    expect(page.get_by_text("Two: dna.svm.xz {}")).to_be_visible()

    page.get_by_role("button", name="Data options").click()
    expect(page.get_by_role("checkbox", name="Scale the numbers")).not_to_be_checked()
    page.get_by_text("Scale the numbers").click()
    expect(page.get_by_text("Two: dna.svm.xz {'scale': True}")).to_be_visible()
