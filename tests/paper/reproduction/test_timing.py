import pytest

from pyport.paper.reproduction import timing


@pytest.mark.parametrize(("budget", "passes"), [(0, 1), (1e9, 3)])
def test_passes_past_the_budget_are_left_out_whole(monkeypatch, budget, passes):
    monkeypatch.setattr(timing, "_BUDGET", budget)
    schedule = timing.Schedule(8, 8, passes=3, rounds=1)
    samples, _ = timing.measure(schedule, None, None, lambda message: None)
    sizes = [sample.size for sample in samples if sample.series == "faithful"]
    assert sizes == [201, 256, 257] * passes
