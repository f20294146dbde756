"""--full deletes what a complete list no longer holds, and nothing on a guess."""
import pytest

from support.partner import Reply, item_id
from support.waiting import PATIENCE, eventually


@pytest.fixture
def garner(garner, partner):
    garner.harvest(partner.url)
    return garner


def remove(partner, *numbers):
    for number in numbers:
        del partner.items[item_id(number)]


def hide(partner, numbers, unanswered=()):
    """Leave records out of the list, and fail GetRecord for some."""
    def answer(request, _):
        if request.page == 0:
            hidden = set(map(item_id, numbers))
            return partner.page([item for item in partner.items.values() if item.id not in hidden])
        if request.args.get("identifier") in map(item_id, unanswered):
            return Reply(b"", 500)
        return None
    partner.fault = answer


def test_silent_deletion_is_confirmed_by_get_record(garner, partner):
    remove(partner, 3)
    garner.harvest("p", deleted=0)
    garner.harvest("p", "--full", deleted=1)
    assert partner.asked_about() == [item_id(3)]
    garner.assert_mirrors(partner)


def test_record_skipped_by_offset_paging_is_spared(garner, partner):
    partner.fault = lambda request, _: remove(partner, 0) if request.page == 0 else None
    garner.harvest("p", "--full", deleted=0)
    assert partner.asked_about() == [item_id(10)]


def test_without_an_answer_the_second_sweep_deletes(garner, partner):
    hide(partner, [3], unanswered=[3])
    garner.harvest("p", "--full", code=3, deleted=0, withheld=1)
    garner.harvest("p", "--full", deleted=1)


@pytest.mark.parametrize("others_hidden, code", [([], 0), (range(10, 25), 3)])
def test_record_listed_between_two_misses_stays(garner, partner, others_hidden, code):
    for hidden, wanted in [([3], 3), (others_hidden, code), ([3], 3)]:
        hide(partner, hidden, unanswered=[3])
        garner.harvest("p", "--full", code=wanted, deleted=0)


def test_no_record_is_deleted_unasked(garner, partner):
    hide(partner, range(8), unanswered=range(7))
    garner.harvest("p", "--full", code=3, deleted=0)
    garner.harvest("p", "--full", deleted=7)
    assert item_id(7) in garner.by_id()


def test_record_that_lost_its_identifier_stays(garner, partner):
    partner.rewrite(f"<identifier>{item_id(3)}</identifier>".encode(), b"")
    for _ in range(2):
        garner.harvest("p", "--full", code=3, rejected=1, deleted=0)


@pytest.mark.parametrize("count, gone, withheld", [(25, 10, 0), (25, 11, 11), (25, 25, 25),
                                                   (100, 20, 0), (100, 21, 21)])
def test_mass_deletion_needs_approval(garner, partner, count, gone, withheld):
    partner.fill(count)
    garner.harvest("p", "--full")
    remove(partner, *range(gone))
    garner.harvest("p", "--full", code=3 if withheld else 0, deleted=gone - withheld)
    garner.harvest("p", "--full", "--allow-mass-delete", deleted=withheld)


@pytest.mark.parametrize("end, code", [("short", 3), ("noRecordsMatch", 3), ("failure", 1)])
def test_incomplete_list_deletes_nothing(garner, partner, end, code):
    remove(partner, 3)
    partner.fail_page(2, {"short": partner.page([], ""), "failure": Reply(b"", 500),
                          "noRecordsMatch": partner.error("noRecordsMatch")}[end])
    garner.harvest("p", "--full", "--allow-mass-delete", code=code, deleted=0)


def test_killed_sweep_resumes_and_runs_alone(garner, partner):
    remove(partner, 3)
    partner.put_titled(19, "Changed")
    asked, released = partner.hold_page(2)
    child = garner.start("harvest", "p", "--full")
    assert asked.wait(PATIENCE)
    eventually(lambda: "Changed" in garner.run("export").stdout, "pages commit during a stall")
    garner.run("harvest", "p", code=1)
    child.kill()
    child.wait()
    released.set()
    partner.advance(0)
    garner.harvest("p", "--full", deleted=1)
    assert (partner.lists(), partner.asked_about()) == ([], [item_id(3)])


def test_record_newer_than_the_sweep_is_not_judged(garner, partner):
    partner.fail_page(2, Reply(b"", 500), times=4)
    garner.harvest("p", "--full", code=1)
    partner.put_titled(99, "New")
    garner.harvest("p", "--record", item_id(99), added=1)
    remove(partner, 99)
    garner.harvest("p", "--full", deleted=0)


def test_sweep_waits_for_all_sets(garner, partner):
    garner.harvest(partner.url, "--set", "even", "--set", "odd", name="q")
    remove(partner, 2)
    partner.put_titled(4, "Moved out", ["other"])
    partner.put_titled(6, "Moved over", ["odd"])
    partner.fault = lambda request, _: Reply(b"", 500) if request.args.get("set") == "odd" else None
    garner.harvest("q", "--full", code=1, deleted=0)
    partner.behave()
    garner.harvest("q", "--full", deleted=2, updated=1)
