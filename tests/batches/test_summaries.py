import csv

import pytest

import sbml_dot
from tests.samples import BINDING

IMAGE, FORMULA = "<img src=x onerror=document.title=1>", "=1+1"


@pytest.fixture
def results(models, tmp_path):
    (models / "a #1.ant").write_text(f'model m; {BINDING}; end; m is "{IMAGE}"')
    (models / "b.ant").write_text(f'model m; A -> ; A/(1 + A); end; m is "{FORMULA}"')
    sbml_dot.batch(models, tmp_path / "out", simulate=False)
    return tmp_path / "out"


def test_the_csv_keeps_text_as_text(results):
    with (results / "results.csv").open(encoding="utf-8-sig", newline="") as stream:
        rows = list(csv.DictReader(stream))
    assert [row["name"] for row in rows[:2]] == [IMAGE, f"'{FORMULA}"]
    assert [row["status"] for row in rows] == [record.status for record in sbml_dot.load(results)]


def test_the_index_counts_sorts_filters_and_links(results, browser):
    def column(n):
        return [
            cell.text for cell in browser.find_elements("css selector", f"#models tr:not([hidden]) td:nth-child({n})")
        ]

    def click(text):
        browser.find_element("xpath", f"//button[.='{text}']").click()

    browser.get((results / "index.html").as_uri())
    assert column(2)[:2] == [IMAGE, FORMULA]
    assert (browser.find_elements("tag name", "img"), browser.title) == ([], "sbml-dot: 7 models")
    assert "found 3" in browser.find_element("id", "counts").text.replace("\n", " ")
    click("Status")
    assert column(3) == sorted(column(3))
    click("Status")
    assert column(3)[0] == "unsupported"
    click("found")
    assert column(3) == ["found"] * 3
    browser.find_element("id", "filter").send_keys("onerror")
    assert column(2) == [IMAGE]
    assert browser.get_log("browser") == []
    browser.find_element("css selector", "#models tr:not([hidden]) a:last-child").click()
    assert IMAGE in browser.find_element("tag name", "body").text


def test_the_index_of_counts_filters_by_count(tmp_path, browser):
    (tmp_path / "none.ode").write_text("dx/dt = 1 + x; x(0) = 1")
    sbml_dot.batch(["example:repressilator", tmp_path / "none.ode"], tmp_path / "out", task="steady-states", jobs=1)
    browser.get((tmp_path / "out" / "index.html").as_uri())
    browser.find_element("xpath", "//button[.='0']").click()
    (row,) = browser.find_elements("css selector", "#models tbody tr:not([hidden])")
    assert row.text.split()[-8:] == ["counted", "0", "0", "0", "none", "0", "grows", "report"]


def test_a_row_has_the_outlook_the_run_and_what_the_headline_adds(tmp_path):
    models = {
        "allee.ode": "dN/dt = N*(N - 1)*(3 - N)\nN(0) = 2",
        "dose.ant": "A -> B; A - B; A = 1; B = 0; at time > 5: A = A + 1",
        "product.ant": "-> A; 1; A -> P; A; A = 0; P = 0",
    }
    for name, text in models.items():
        (tmp_path / name).write_text(text)
    records = sbml_dot.batch([tmp_path / name for name in models], tmp_path / "out", task="steady-states", jobs=1)
    assert records.to_frame()[["count", "outlook", "outlook_stable", "simulation", "caveats"]].to_numpy().tolist() == [
        [2, 3, 2, "settles", ""],
        [1, 1, 1, "settles", "in the long run"],
        [0, 1, 1, "grows", "the outlook sets aside P"],
    ]
