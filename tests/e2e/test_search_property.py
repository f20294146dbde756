"""Random queries over random changes find what a scan of every record finds."""
import operator
import random
import unicodedata
from collections import Counter
from fnmatch import fnmatchcase

import pytest
from support.partner import dc
from support.searching import ask

WORDS = "sea Sea seal seals tide Tidé tides north salt marsh Ärmel armel of".split()
TEXT_FIELDS = ("title", "creator", "subject", "description")
BOOLEANS = {"and": operator.and_, "or": operator.or_, "not": operator.sub}


def fold(text):
    return "".join(c for c in unicodedata.normalize("NFD", text.lower()) if c.isascii())


def some_words(rng, most):
    return " ".join(rng.choices(WORDS, k=rng.randint(1, most)))


def some_date(rng):
    parts = (f"{rng.randint(2018, 2021)}", f"0{rng.randint(1, 3)}", f"0{rng.randint(1, 3)}")
    return "-".join(parts[:rng.randint(1, 3)])


def some_record(rng):
    record = {name: [some_words(rng, 4) for _ in range(rng.randint(0, 2))] for name in TEXT_FIELDS}
    return {**record, "date": [some_date(rng) for _ in range(rng.randint(0, 1))],
            "language": rng.sample(["en", "de", "fr"], rng.randint(1, 2))}


def masked(rng, word):
    at = rng.randrange(len(word))
    return rng.choice([word] * 5 + [word[:at] + "*", "*" + word[at:],
                                    word[:at] + "?" + word[at + 1:]])


def has_phrase(values, patterns):
    return any(all(map(fnmatchcase, words[start:], patterns))
               for words in map(str.split, values)
               for start in range(len(words) - len(patterns) + 1))


def text_clause(rng):
    index = rng.choice((*TEXT_FIELDS, "cql.serverChoice"))
    relation = rng.choice(["=", "adj", "all", "any", "=="])
    term = " ".join(masked(rng, word) for word in some_words(rng, 3).split())
    patterns = fold(term).split()

    def holds(record):
        values = [fold(value) for name in record if index in (name, "cql.serverChoice")
                  for value in record[name]]
        if relation == "==":
            return any(fnmatchcase(value, fold(term)) for value in values)
        if relation in ("all", "any"):
            found = [has_phrase(values, [pattern]) for pattern in patterns]
            return all(found) if relation == "all" else any(found)
        return has_phrase(values, patterns)
    if index == "cql.serverChoice" and any(len(word.strip("*?")) < 3 for word in patterns):
        return text_clause(rng)  # these could match a piece of a date
    return f'{index} {relation} "{term}"', holds


def period(date):
    return date + "0000-01-01"[len(date):], date + "9999-12-31"[len(date):]


def date_clause(rng):
    relation = rng.choice(["=", "<>", "<", "<=", ">", ">=", "within"])
    dates = sorted(some_date(rng) for _ in range(2 if relation == "within" else 1))
    least, most = period(dates[0])[0], period(dates[-1])[1]

    def admits(first, last):
        before, after = last < least, first > most
        return {"=": not (before or after), "<>": before or after, "<": before, "<=": not after,
                ">": after, ">=": not before, "within": least <= first and last <= most}[relation]
    return (f'date {relation} "{" ".join(dates)}"',
            lambda record: any(admits(*period(date)) for date in record["date"]))


def language_clause(rng):
    code = rng.choice(["en", "de", "fr"])
    return f"language = {code}", lambda record: code in record["language"]


def some_query(rng, records, depth=2):
    """A query, and the ids that it must find."""
    if not depth or rng.random() < 0.4:
        query, holds = rng.choice([text_clause] * 4 + [date_clause, language_clause])(rng)
        return query, {id for id, record in records.items() if holds(record)}
    query, found = some_query(rng, records, depth - 1)
    boolean = rng.choice(list(BOOLEANS))
    right, others = some_query(rng, records, depth - 1)
    return f"{query} {boolean} ({right})", BOOLEANS[boolean](found, others)


def assert_sorted(records, ids, field, descending):
    keys = [[period(value) if field == "date" else fold(value) for value in records[id][field][:1]]
            for id in ids]
    present = sorted(filter(None, keys), reverse=descending)
    assert keys == present + [[]] * (len(keys) - len(present))


def compare(garner, rng, records):
    query, wanted = some_query(rng, records)
    field, direction = rng.choice([None, "title", "creator", "date"]), rng.choice(["asc", "desc"])
    order = {"sort": f"{field}:{direction}"} if field else {}
    result = ask(garner, query, limit=1000, fields="title", facet="language,subject,date",
                 facet_limit=1000, **order)
    ids = [record["original_id"] for record in result["records"]]
    assert (result["total"], sorted(ids)) == (len(wanted), sorted(wanted)), query
    if field:
        assert_sorted(records, ids, field, direction == "desc")
    for name, key in ("language", str), ("subject", fold), ("date", lambda date: date[:4]):
        counts = Counter(value for id in wanted for value in set(map(key, records[id][name])))
        assert {key(item["value"]): item["count"] for item in result["facets"][name]} == counts
    offset, limit = rng.randint(0, len(ids)), rng.randint(1, 6)
    page = ask(garner, query, offset=offset, limit=limit, **order)["records"]
    assert [record["original_id"] for record in page] == ids[offset:offset + limit], query
    return 0 < len(wanted) < len(records)


@pytest.mark.parametrize("seed", range(3))
def test_search_agrees_with_a_scan(garner, partner, seed):
    rng, records, telling = random.Random(seed), {}, 0
    partner.fill(0)
    garner.run("source", "add", "p", partner.url)
    garner.serve()
    for _ in range(5):
        partner.advance()
        for id in (f"r{rng.randrange(80)}" for _ in range(40)):
            if id in records and rng.random() < 0.4:
                del records[id]
                partner.delete(id)
            else:
                records[id] = some_record(rng)
                partner.put(id, dc(**records[id]))
        garner.harvest("p")
        telling += sum(compare(garner, rng, records) for _ in range(40))
    assert telling > 100, "too few queries tell records apart"
