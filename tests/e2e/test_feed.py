"""`export --since --deleted` keeps a copy elsewhere current, as the docs describe."""
import random
import time

from support.partner import item_id


def feed(garner, copy, since):
    """Applies one export to `copy`; returns where the next one starts, and its length."""
    records = garner.records("--deleted", "--since", since)
    for record in records:
        if record["deleted"]:
            copy.pop(record["id"], None)
        else:
            copy[record["id"]] = record["xml"]
    datestamps = [record["datestamp"] for record in records]
    assert datestamps == sorted(datestamps) and all(each >= since for each in datestamps)
    return datestamps[-1], len(records)


def test_a_copy_follows_updates_deletions_and_withdrawals(garner, partner):
    chance, copy = random.Random(8), {}
    garner.harvest(partner.url)
    since, length = feed(garner, copy, "1970-01-01")
    assert length == 25
    for edition in range(6):
        if edition % 3 == 0:
            time.sleep(1.1)  # the others may well share a second with the feed before them
        partner.advance()
        updated, deleted = chance.sample(range(25), 2)
        partner.put_titled(updated, f"Edition {edition}")
        partner.delete(item_id(deleted))
        garner.harvest("p")
        withdrawn = chance.choice(garner.records())
        garner.run("put", "--id", withdrawn["id"], "--if-version", withdrawn["version"],
                   "--set", "published=false")
        since, length = feed(garner, copy, since)
        assert copy == {record["id"]: record["xml"] for record in garner.records()}
    assert length < 25
