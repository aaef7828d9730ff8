from visiting import race_to_the_end, upload

from wwsvm_core.support.locations import APP_SCRIPT, SAMPLE_FOLDER

# The Train page, or a count of the uploads, data sets and races that the server still holds.
SCRIPT = f"""
import gc, runpy, sys
sys.path.insert(0, {str(APP_SCRIPT.parent)!r})
import streamlit as st
if "count" in st.query_params:
    kinds = [type(o).__name__ for o in gc.get_objects() if str(type(o).__module__).startswith("wwsvm")]
    st.text(f"{{sum(map(kinds.count, ['Upload', 'Dataset', 'Race']))}} held")
else:
    runpy.run_path({str(APP_SCRIPT.parents[1] / "pages" / "train.py")!r})
"""


def test_a_visitors_data_is_freed_after_they_leave(page, browser_profile, serve, tmp_path, monkeypatch):
    def held():
        page.goto(f"{address}/?count=1")
        return int(page.get_by_text("held").inner_text().split()[0])

    monkeypatch.setenv("STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL", "4")
    (tmp_path / "app.py").write_text(SCRIPT)
    address, visitor = serve(tmp_path / "app.py"), browser_profile.new_page()
    visitor.goto(address)
    upload(visitor, SAMPLE_FOLDER / "penguins.csv", "344 rows")
    race_to_the_end(visitor, 1)
    assert held() > 0
    visitor.close()
    assert any(held() == 0 for _ in range(30))
