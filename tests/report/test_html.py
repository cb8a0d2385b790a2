import pytest

import sbml_dot
from tests.samples import AWKWARD_NAMES, awkward


def opened(browser, result, path):
    result.write_report(path)
    browser.get(path.as_uri())
    return browser.execute_script("return document.body.innerText")


def test_the_report_stands_alone_and_keeps_names_as_text(browser, tmp_path):
    text = opened(browser, sbml_dot.convert(awkward()), tmp_path / "report.html")
    assert text.startswith("FOUND")
    assert [words for words in [*AWKWARD_NAMES, "A + B -> C", "certified", "starts match"] if words not in text] == []
    pictures = browser.execute_script("return [...document.querySelectorAll('svg')].map((svg) => svg.textContent)")
    assert [all(name in picture for name in AWKWARD_NAMES) for picture in pictures] == [True, True]
    assert browser.execute_script("return document.querySelectorAll('script, b').length") == 0
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    assert browser.get_log("browser") == []


@pytest.mark.parametrize(
    ("name", "options"), [("schloegl", {}), ("michaelis-menten", {}), ("binding", {"time_limit": 1e-9})]
)
def test_every_status_has_a_report(name, options, browser, tmp_path):
    result = sbml_dot.convert(f"example:{name}", **options)
    text = opened(browser, result, tmp_path / "report.html")
    assert text.startswith(result.status.upper())
    assert result.reason.message[:40] in text


def test_results_show_themselves_in_a_notebook():
    for shown in (sbml_dot.convert(awkward(), simulate=False), sbml_dot.analyze(awkward())):
        assert "&lt;script&gt;" in shown._repr_html_()
        assert "<script>" not in shown._repr_html_()
