"""The order by relevance, over an index of several segments."""
import random

import pytest

from support.partner import served_id


@pytest.mark.parametrize("query", ["kelp", "kelp and reef", "kel*"])
def test_more_repeats_rank_higher_in_any_segment(garner, partner, query):
    rng, repeats = random.Random(5), {}
    partner.items.clear()
    partner.page_size = 500
    for size in (150, 70, 3):
        for number in range(len(repeats), len(repeats) + size):
            repeats[number] = rng.choice([0, 0, 1, 1, 2, 3, 14, 15, 16, 40])
            partner.put_titled(number, "reef " + "kelp " * repeats[number])
        garner.harvest(partner.url, added=size)
    # Repeats past the fifteenth add nothing, and ties go to the older record.
    wanted = sorted((n for n in repeats if repeats[n]), key=lambda n: (-min(repeats[n], 15), n))
    for limit in (7, 100):
        found = garner.json("search", query, "--limit", limit, total=len(wanted))
        assert [hit["id"] for hit in found["records"]] == [served_id(n) for n in wanted[:limit]]
