import pytest

from tests.browser.forms import DISH


@pytest.mark.server_only
def test_a_first_visit_sends_at_most_2_8_megabytes_of_script(visit, server):
    tab = visit(DISH, url=server.url)  # with nothing cached
    tab.press("Experiments")
    tab.says("Run the model to see")
    sent = tab.page.evaluate(
        """() => performance.getEntriesByType("resource")
            .filter(({ name }) => /\\.m?js($|\\?)/.test(name))
            .map(({ name, encodedBodySize }) => [name, encodedBodySize])"""
    )
    assert any("plotly" in name and size > 500_000 for name, size in sent)
    assert sum(size for _, size in sent) <= 2_800_000


def test_the_page_runs_without_the_request_timeouts_that_safari_15_lacks(visit):
    tab = visit(DISH)
    tab.page.add_init_script("delete AbortSignal.timeout")
    tab.page.reload()
    assert tab.drawn().read("typeof AbortSignal.timeout") == "undefined"
    tab.press("Step")
    assert tab.time > 0
