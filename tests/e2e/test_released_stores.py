"""A store of each released format opens whole, and takes more work."""
import gzip
import json
import re
import tarfile

import pytest

from support.partner import served_id
from support.released import PASSWORD, QUESTIONS, STORES, answers_of
from support.responses import CHECKOUT
from support.visitor import Visitor

NEWEST = int(re.search(r"STORE_FORMAT = (\d+)", (CHECKOUT / "store/store.h").read_text())[1])


@pytest.fixture(params=range(1, NEWEST + 1))
def known(request, garner):
    """Unpacks a sample as the garner's home, and gives what it answered when it was made."""
    with tarfile.open(STORES / f"format-{request.param}.tar.gz") as archive:
        archive.extractall(garner.work)
    return json.loads(gzip.decompress((STORES / f"format-{request.param}.json.gz").read_bytes()))


def without_new_keys(now, then):
    """A later release may add keys to an object."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {key: without_new_keys(now[key], then[key]) for key in then if key in now}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return [without_new_keys(*pair) for pair in zip(now, then)]
    return now


def test_export_and_answers_are_as_they_were(garner, known):
    for question, now, then in zip(QUESTIONS, answers_of(garner), known["answers"]):
        assert then and without_new_keys(now, then) == then, question
    garner.run("check")


def test_tokens_and_passwords_still_hold(garner, known):
    garner.serve()
    assert garner.ids(resumptionToken=known["list_token"]) == known["rest_of_list"]
    bearer = {"Authorization": f"Bearer {known['api_token']}"}
    assert garner.http("/api/users", headers=bearer).status == 200
    assert "Sign out keeper" in Visitor(garner.base + "/").sign_in("keeper", PASSWORD).text


def test_it_can_be_written_and_rebuilt(garner, known):
    garner.run("undo", served_id(1), "--to-version", 1)
    garner.run("reindex", "--all")
    garner.run("compact", "--shrink")
    garner.run("check")
    then = {record["id"]: record["xml"] for record in known["answers"][0]}
    now = {record["id"]: record["xml"] for record in garner.records("--deleted", "--unpublished")}
    assert "Title 1" in now[served_id(1)]
    assert now == then | {served_id(1): now[served_id(1)]}
