"""Managing sources, trials, run records, secrets and identifiers."""
import pytest

from support.partner import Partner, Reply, item_id, served_id
from support.responses import errors
from support.waiting import eventually

A, B = "http://127.0.0.1:1/a", "http://127.0.0.1:1/b"  # saved, and never asked


def urls(garner):
    return {each["name"]: each["url"] for each in garner.json("source", "list")["sources"]}


def test_life_of_a_source(garner, partner):
    assert "garner source add" in garner.run("source", "list").stderr
    garner.json("source", "add", "p", f"{partner.url}?verb=Identify", "--every", "6h", added=True)
    assert (garner.home / "garner.json").stat().st_mode & 0o777 == 0o600
    garner.json("source", "show", "p", health="new", url=partner.url, last_run=None)
    garner.json("source", "set", "p", "--every", "", "--set", "odd", next_run=None)
    garner.harvest("p", added=12)
    assert garner.run("source", "list").stdout.split() == ["p", "12", partner.url]
    garner.json("source", "remove", "p", deleted=12)
    assert urls(garner) == {}
    garner.json("status", records=0, deleted=12)
    garner.harvest(partner.url, added=25)


@pytest.mark.parametrize("words, complaint", [
    (["source", "add", "p", B], "already a source 'p'"),
    (["source", "add", "q", "localhost"], "http://"),
    (["source", "add", "q", "localhost/oai"], "http://"),
    (["source", "add", A, B], "--list"),
    (["source", "add", "q", "--list", "-"], "--list"),
    (["source", "set", "p"], "say what to change"),
    (["source", "set", "p", "--every", "soon"], "every"),
    (["source", "set", "p", "--name", "q", "--every", "1h"], "source add"),
    (["source", "remove", "p", "--set", "odd"], "source set"),
    (["source", "set", "q", "--every", "1h"], "no source 'q'"),
    (["source", "remove", "q"], "no source 'q'"),
    (["harvest", "q", B], "--name"),
])
def test_mistake_changes_nothing(garner, words, complaint):
    garner.configure(sources={"p": {"url": A}})
    assert complaint in garner.run(*words, code=2, stdin=B).stderr
    assert garner.configuration() == {"sources": {"p": {"url": A}}}


@pytest.mark.parametrize("content", [
    f"# partners\n\none {A}\n{B}\ttwo # new",
    f"\ufeffName,URL\r\nOne,{A}\r\nTwo,{B}\r\n,\r\n",
    f"Name\tBase URL\r\none\t{A}\r\ntwo\t{B}\r\n".encode("utf-16"),
    f'sep=;\rBücherei;Adresse\r"one";"{A}"\r"two";"{B}";\r'.encode("latin-1"),
], ids=["plain", "bom", "utf-16", "semicolons"])
def test_list_as_people_save_it(garner, content):
    path = garner.file("list.csv", content)
    garner.run("source", "add", "--list", path, "--every", "1d")
    assert urls(garner) == {"one": A, "two": B}
    assert garner.json("source", "show", "two")["next_run"]
    assert garner.run("source", "add", "--list", path).stdout.count("Already there") == 2


def test_list_makes_names_from_titles_and_hosts(garner):
    garner.run("source", "add", "--list", "-",
               stdin=f'"St. Mary, Old Library",{A}\nCittà Archive;{B}\n"{A}?c=1,2"\n{B}2\n{B}2\n')
    assert urls(garner) == {"st-mary-old-library": A, "citta-archive": B,
                            "127-0-0-1-1": f"{A}?c=1,2", "127-0-0-1-1-2": f"{B}2"}


@pytest.mark.parametrize("line", ["localhost/oai", f"{A} {B}", f"one,{B},two", f"\0one,{B}"])
def test_list_with_a_bad_line_adds_nothing(garner, line):
    assert "line 2" in garner.run("source", "add", "--list", "-", stdin=f"{A}\n{line}\n",
                                  code=2).stderr
    assert urls(garner) == {}


def test_trial_single_record_and_their_run_records(garner, partner):
    garner.harvest(partner.url, "--limit", 12, added=12)
    partner.advance()
    partner.fail_page(1, Reply(b"", 500), times=1)
    garner.harvest("p", added=13, unchanged=12)
    for id in (item_id(3), served_id(3)):
        partner.put_titled(3, id)
        garner.harvest("p", "--record", id, updated=1)
    garner.harvest("p", "--record", "absent", code=1)
    source = garner.json("source", "show", "p", health="ok", records=25)
    assert [run["kind"] for run in source["runs"]] == ["record"] * 3 + ["increment", "trial"]
    whole = source["runs"][3]
    assert whole["started"] <= whole["ended"] and sum(whole["faults"].values()) == 1
    assert garner.run("source", "show", "p").stdout.count("answered idDoesNotExist") == 2


def test_user_agent(garner, partner):
    def sent():
        garner.harvest("p")
        return partner.requests[-1].headers["User-Agent"]
    garner.configure(repository={"admin_email": "me@example.org"},
                     sources={"p": {"url": partner.url}})
    assert sent().startswith("garner/") and "me@example.org" in sent()
    garner.configure(user_agent="general")
    assert sent() == "general"
    garner.run("source", "set", "p", "--user-agent", "special")
    assert sent() == "special"


def test_no_output_holds_a_secret(garner, partner):
    url = partner.url.replace("//", "//user:hush1@") + "?apikey=hush2"
    garner.env["TOKEN"], partner.own_args = "hush4", {"apikey": "hush2"}
    garner.configure(on_failure=["cat"])
    outputs = [garner.run("source", "add", "p", url, "--retries", 0, "--header", "X-A: hush3",
                          "--header", "X-B: ${TOKEN}"), garner.run("harvest", "p")]
    last = partner.requests[-1]
    assert (last.args["apikey"], last.headers["X-B"]) == ("hush2", "hush4")
    partner.fault = lambda *_: Reply(b"", 500)
    for words in (["harvest", "p"], ["probe", "p"], ["probe", url], ["status"], ["export"],
                  ["source", "list"], ["source", "show", "p"], ["source", "show", url],
                  ["source", "set", "p", "--every", "1"], ["harvest", "p", url], ["rejected", url]):
        outputs += [garner.run(*words, *form, code=(0, 1, 2)) for form in ([], ["--json"])]
    assert [done.args for done in outputs if "hush" in done.stdout + done.stderr] == []
    assert "hush4" not in str(garner.configuration())


def test_original_identifiers_and_a_clash(garner, partner):
    garner.harvest(partner.url, "--identifiers", "original", added=25)
    with Partner() as rival:
        rival.fill(0)
        rival.put_titled(3, "Rival")
        rival.put_titled(99, "Its own")
        garner.harvest(rival.url, "--identifiers", "original", name="q", code=3, rejected=1)
    served = {record["id"]: record["source"] for record in garner.records()}
    assert (served[item_id(3)], served[item_id(99)]) == ("p", "q")
    assert len(served) == 26
    rejection = garner.json("rejected", "q", original_id=item_id(3))
    assert "'p' already serves this id" in rejection["reason"]
    assert "Rival" in garner.run("rejected", "--raw", item_id(3)).stdout


def test_repository_identifier_changes_only_through_rename(garner, partner):
    garner.configure(repository={"identifier": "old.example.org"})
    garner.harvest(partner.url)
    garner.serve()
    garner.configure(repository={"identifier": "new.example.org"})
    assert "garner rename new.example.org" in garner.run("harvest", "p", code=2).stderr
    eventually(lambda: "garner rename" in garner.server.log(), "the server refuses the change")
    old = garner.ids()[0]
    assert old.startswith("oai:old.example.org:")
    garner.run("rename", "no domain", code=2)
    garner.json("rename", "new.example.org", identifier="new.example.org")
    eventually(lambda: garner.ids()[0] == old.replace("old", "new"), "the new ids are served")
    assert errors(garner.get_record(old)) == ["idDoesNotExist"]
