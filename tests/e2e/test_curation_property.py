"""Seeded random edits against a model, and `check` against planted damage."""
import random
from copy import deepcopy

import pytest
from support.documents import ATLAS, bare, blocked, links_in, put, resource, review
from support.waiting import next_second

PREFIX = "oai:garner.localhost:local/"


def uri_of(title):
    return f"https://example.org/{title}"


class Editor:
    """Does each edit in garner and in the model: `documents` are [title, links] by bare id."""

    def __init__(self, garner, seed):
        self.garner, self.random = garner, random.Random(seed)
        self.documents, self.blocks, self.count = {}, {}, 0

    def title(self):
        self.count += 1
        return f"t{self.count}"

    def pick(self, letters=""):
        return self.random.choice([id for id in self.documents if id.startswith(letters)])

    def add(self):
        title = self.title()
        links = {("hasPart", self.pick("LR"))} if self.has_resources() else set()
        ids = put(self.garner, resource("a", title, uri_of(title), [*links, ("hasReview", "r")]),
                  review("r"))
        self.documents[bare(ids["a"])] = [title, links | {("hasReview", bare(ids["r"]))}]
        self.documents[bare(ids["r"])] = [None, set()]

    def has_resources(self):
        return any(id.startswith("LR") for id in self.documents)

    def link(self):
        id, target = self.pick("LR"), self.pick()
        link = ("hasPart" if target.startswith("LR") else "hasReview", target)
        if id != target:
            command = "unlink" if link in self.documents[id][1] else "link"
            self.garner.run(command, PREFIX + id, link[0], PREFIX + target)
            self.documents[id][1] ^= {link}

    def update(self):
        id, title = self.pick("LR"), self.title()
        version = self.garner.json("get", PREFIX + id)["version"]
        self.garner.run("put", "-", "--id", PREFIX + id, "--if-version", version,
                        stdin=resource("x", title, uri_of(title), sorted(self.documents[id][1])))
        self.documents[id][0] = title

    def delete(self):
        id = self.pick()
        self.garner.run("delete", PREFIX + id)
        title, links = self.documents.pop(id)
        held = set().union(*(links for _, links in self.documents.values()))
        gone = {id} | {target for relation, target in links - held if relation == "hasReview"}
        self.documents = {id: [title, {link for link in links if link[1] not in gone}]
                          for id, (title, links) in self.documents.items() if id not in gone}
        if title:
            self.blocks[id] = uri_of(title)

    def delete_and_undo(self):
        id = PREFIX + self.pick()
        version = self.garner.json("get", id)["version"]
        self.garner.run("delete", id)
        self.garner.run("undo", id, "--to-version", version)

    def compare(self):
        stored = {id: [record["fields"].get("title", [None])[0], set(links_in(record["xml"]))]
                  for id, record in self.garner.by_id().items()}
        assert stored == self.documents
        assert blocked(self.garner) == sorted(self.blocks.values())
        self.garner.json("check", ok=True)

    def play_round(self):
        edits = [self.add, self.link, self.link, self.update, self.delete, self.delete_and_undo]
        for edit in self.random.choices(edits, k=6):
            (edit if self.has_resources() else self.add)()
        self.compare()


@pytest.mark.parametrize("seed", [1, 2])
def test_random_edits_agree_with_the_model(garner, seed):
    editor = Editor(garner, seed)
    for _ in range(3):
        editor.add()
    editor.play_round()
    moment = garner.json("history", "--limit", 1)["history"][0]["time"]
    past = deepcopy((editor.documents, editor.blocks))
    next_second()
    editor.play_round()
    editor.play_round()
    garner.run("undo", "--all", "--to", moment)
    editor.documents, editor.blocks = past
    editor.compare()
    editor.play_round()


def test_check_finds_planted_links(garner):
    ids = put(garner, *ATLAS, resource("gone"))
    garner.run("delete", ids["gone"])
    garner.json("check", ok=True)
    path = garner.home / "store/data.mdb"
    data = path.read_bytes()
    for old, new in [("maps", bare(ids["gone"])), ("legend", "LR0000099999")]:
        data = data.replace(f"hasPart local/{bare(ids[old])}".encode(),
                            f"hasPart local/{new}".encode())
    path.write_bytes(data)
    problems = "\n".join(garner.json("check", code=1, ok=False)["problems"])
    assert "link tuples are not those of its fragment" in problems
    assert f"{bare(ids['gone'])}, which is deleted" in problems
    assert "LR0000099999, which is missing" in problems
