"""Relevance, sorting and facets, over an index of several segments."""
import random
from collections import Counter

import pytest

from support.partner import dc, item_id, served_id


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


def test_facets_and_sorting_over_very_many_values(garner, partner):
    rng, subjects = random.Random(9), {}
    partner.items.clear()
    for size in (40, 30, 25):
        for number in range(len(subjects), len(subjects) + size):
            subjects[number] = [f"S{rng.randrange(30_000):05}" for _ in range(300)]
            partner.put(item_id(number), dc(title="kelp", subject=subjects[number]))
        garner.harvest(partner.url, added=size)
    counts = Counter(subject for own in subjects.values() for subject in set(own))
    found = garner.json("search", "kelp sortBy dc.subject/sort.descending", "--limit", 4,
                        "--facet", "subject", "--facet-limit", 900)
    assert [(each["value"], each["count"]) for each in found["facets"]["subject"]] == sorted(
        counts.items(), key=lambda item: (-item[1], item[0]))[:900]
    assert [hit["id"] for hit in found["records"]] == [
        served_id(n) for n in sorted(subjects, key=lambda n: subjects[n][0], reverse=True)[:4]]
    garner.run("check")
