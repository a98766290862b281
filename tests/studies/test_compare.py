import pandas as pd
import pytest
from scipy import stats

from carptif.studies.compare.findings import paired_tests
from tests.places import TOWN, WORKED


def test_compare_writes_both_experiments_and_an_offline_report(cli, open_page, tmp_path):
    outcome = cli("compare", WORKED, TOWN, "--tours", 4, "--time-limit", 0.05, "--out", "out")
    assert outcome.status == 0
    assert "two-graph" in outcome.out
    splits, starts = (pd.read_csv(tmp_path / "out" / name) for name in ("splits.csv", "multistart.csv"))
    assert ",".join(splits) == "instance,tour,method,cost,routes,seconds"
    assert ",".join(starts) == "instance,method,starts,cost,routes"
    assert (len(splits), len(starts), set(starts.instance)) == (2 * 4 * 5, 2 * 5, {"worked", "town"})
    costs = splits.pivot_table("cost", ["instance", "tour"], "method")
    assert costs.optimal.equals(costs.compact)
    assert costs.optimal.equals(costs["two-graph"])
    assert (costs["next-fit"] > costs.optimal).any()
    assert open_page(tmp_path / "out/report.html").evaluate("Bokeh.documents.length") == 3


def test_a_saved_truck_outranks_cost_in_the_sign_test():
    rows = [
        {"tour": tour, "objective": "fleet", "method": method, "routes": routes, "cost": cost}
        for tour in range(8)
        for method, routes, cost in [("optimal", 2, 100), ("greedy", 3, 99 - tour), ("compact", 2, 100)]
    ]
    greedy, compact = paired_tests(rows, ["tour"])
    assert (greedy["Worse"], compact["Equal"], compact["Sign test p"]) == ("8", "8", "no difference")
    assert float(greedy["Sign test p"]) == pytest.approx(2 / 2**8, rel=0.02)
    assert float(greedy["Wilcoxon p"]) == pytest.approx(stats.wilcoxon(range(1, 9)).pvalue, rel=0.02)
