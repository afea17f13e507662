from tests.oracle import differential


def test_verdicts_are_first_order_consequence():
    counts, faults = differential.run(2000)
    assert not faults, "\n".join(faults)

    confirmed = differential.confirmed_count(counts)
    assert min(counts["permitted"], counts["forbidden"], counts["unregulated"]) >= confirmed / 5
    assert counts["not settled"] < confirmed / 4
    for kind in ("lithium", "convertible", "outside", "inconsistent"):
        assert counts[f"{kind} policies"] > 0, counts
