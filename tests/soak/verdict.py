"""What must hold once the load has ended. Each check raises AssertionError if it does not."""
import json
import re
from collections import Counter
from statistics import median

from support.driver import assert_no_sanitizer_report
from support.responses import shape

ALLOWED_GROWTH = 1.1
SUMMARY = re.compile(r"(\d+) (added|updated|deleted)")


def events(garner):
    return [json.loads(line) for line in garner.server.log().splitlines() if line.startswith("{")]


def changes_harvested(garner, harvests):
    counts = Counter()
    for event in events(garner):
        for count, kind in SUMMARY.findall(event["message"] * (event["event"] == "harvest-end")):
            counts[f"records {kind} by the server"] += int(count)
    for kind in ("added", "updated", "deleted"):
        counts[f"records {kind} by commands"] = sum(summary[kind] for summary in harvests)
    return counts


def check_server(garner):
    assert garner.server.poll() is None, f"it ended with {garner.server.returncode}"
    code = garner.server.stop()
    assert_no_sanitizer_report(garner.server.log())
    assert code == 0, f"it exited with {code}"


def check_log(garner):
    errors = [event for event in events(garner) if event["level"] == "error"]
    assert not errors, f"{len(errors)} errors, the first being {errors[0]}"
    unseen = {"reload", "format", "harvest-end"} - {event["event"] for event in events(garner)}
    assert not unseen, f"no event {unseen}; run for longer"


def check_mirrors(garner, partners):
    """After one more increment; a sweep would hide what the increments had lost."""
    for name, partner in partners.items():
        garner.harvest(name, status="complete")
        stored = {id: shape(each["xml"]) for id, each in garner.by_id("--source", name).items()}
        offered = {id: shape(item.xml) for id, item in partner.items.items() if item.xml}
        wrong = [id for id in stored | offered if stored.get(id) != offered.get(id)]
        assert not wrong, f"{len(wrong)} records of {name} differ, such as {wrong[0]}"


def check_documents(garner, documents):
    stored = {record["id"]: record["fields"].get("title", [None])[0]
              for record in garner.records("--source", "local", "--deleted")}
    wrong = [id for id in stored | documents if stored.get(id, "") != documents.get(id, "")]
    assert not wrong, f"{len(wrong)} differ from what was acknowledged, such as {wrong[0]}"


def early_and_late(samples):
    """The medians of the second quarter and of the last; the first is for warming up."""
    quarter = max(len(samples) // 4, 1)
    return median(samples[quarter:2 * quarter] or samples), median(samples[-quarter:])


def check_memory(samples):
    early, late = early_and_late(samples)
    assert late <= early * ALLOWED_GROWTH, f"it grew from {early:.1f} to {late:.1f} MB"
