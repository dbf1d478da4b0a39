def test_the_page_opens_on_a_growing_culture_with_four_live_figures(visit):
    tab = visit(playing=True)
    first = tab.read("state.frame.now[0]")
    tab.until(f"state.frame.now[0] > {first} + 100")
    tab.press("Pause")
    assert tab.traces("population")[0]["y"][-1] == tab.read("state.frame.now[0]")
    assert all(trace["y"][-1] > 0 for trace in tab.traces("products"))
    assert sum(tab.traces("classes")[0]["y"]) > 0.999
