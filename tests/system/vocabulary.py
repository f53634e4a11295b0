"""The keys and keywords of a case, as the schema, the case reference and the reader give them.

A vocabulary is a set of terms such as "time.end" and "time.scheme: implicit". NAME stands for a
name of the user's, and a list adds nothing to a place. The keys below the three axes are those of
AXIS, and the keys below a boundary's fields are those of FIELD.
"""

import json
import re

import yaml
from conftest import ROOT

SCHEMA = json.loads((ROOT / "schema/case.schema.json").read_text("utf-8"))
JUNK = "qqqq"
USE_ONE_OF = r"; use one of: (.*)"


def below(place, key):
    for pattern, folded in [(r"^grid\.[xyz]$", "grid.AXIS"),
                            (r"^boundaries\.\w+$", "boundaries.NAME"),
                            (r"^boundaries\.NAME\.(T|k|epsilon|T_variance|NAME)$",
                             "boundaries.NAME.FIELD")]:
        place = re.sub(pattern, folded, place)
    return f"{place}.{key}" if place else key


def terms(places, keywords):
    return ({place for place in places if not place.endswith("NAME")}
            | {f"{place}: {word}" for place, word in keywords})


def schema_parts(schema=SCHEMA, place=""):
    """Each part of the schema, with the place that it describes."""
    yield place, schema
    same_place = [*schema.get("allOf", []), *schema.get("anyOf", [])]
    if "$ref" in schema:
        same_place.append(SCHEMA["definitions"][schema["$ref"].split("/")[-1]])
    if "items" in schema:
        same_place.append(schema["items"])
    for part in same_place:
        yield from schema_parts(part, place)
    for key, part in schema.get("properties", {}).items():
        yield from schema_parts(part, below(place, key))
    if schema.get("additionalProperties"):
        yield from schema_parts(schema["additionalProperties"], below(place, "NAME"))


def of_schema():
    parts = [(place, part) for place, part in schema_parts() if place]
    return terms({place for place, _ in parts},
                 {(place, str(word).lower()) for place, part in parts
                  for word in part.get("enum", [])})


def rows(table):
    return [re.split(r"(?<!\\)\|", line)[1:-1] for line in table.splitlines()[2:]]


def code(cell):
    return re.findall("`(.*?)`", cell)


def of_reference():
    """A table under <!-- keys of: PLACE... --> has keys in its first column. Its second has their
    keywords, as code or as links to the table of keywords. The place "." is the whole case."""
    page = (ROOT / "docs/case-reference.md").read_text("utf-8")
    table = r"\n\n((?:\|.*\n)+)"
    kinds = {kind.strip(): code(words)
             for kind, words in rows(re.search("## Keywords" + table, page)[1])}
    places, keywords = set(), set()
    for parents, text in re.findall("<!-- keys of: ([^>]*) -->" + table, page):
        for keys, value, *_ in rows(text):
            linked = re.findall(r"\[([^]]*)\]\(#keywords\)", value)
            words = code(value) + [word for kind in linked for word in kinds[kind]]
            row = {f"{parent}.{key}".lstrip(".")
                   for parent in parents.split() for key in code(keys)}
            places |= row
            keywords |= {(place, word) for place in row for word in words}
    return terms(places, keywords)


def is_name(key):
    return isinstance(key, int) or key.startswith("my_")


def entries(node, place=""):
    """The map, the key and the place of every entry of a case."""
    if isinstance(node, list):
        for item in node:
            yield from entries(item, place)
    for key in list(node) if isinstance(node, dict) else []:
        own = below(place, "NAME" if is_name(key) else key)
        yield node, key, own
        yield from entries(node[key], own)


def distinct_entries(cases, kind):
    """The case, map, key and place of the first entry at each place with each `kind(value)`."""
    found = {}
    for case in cases:
        for parent, key, place in entries(case):
            found.setdefault((place, kind(parent[key])), (case, parent, key, place))
    return list(found.values())


def unshared(node):
    """A copy in which no two places hold one object, as aliases make them."""
    if isinstance(node, dict):
        return {key: unshared(value) for key, value in node.items()}
    return [unshared(item) for item in node] if isinstance(node, list) else node


def load_cases(text):
    return [unshared(case) for case in yaml.load_all(text, yaml.CSafeLoader)]


def variants(case, parent, key, values):
    """Changes the case in place to hold each value at that key, and then restores it."""
    kept = parent[key]
    try:
        for parent[key] in values:
            yield parent[key], case
    finally:
        parent[key] = kept


def listed(pattern, error):
    found = re.search(pattern + USE_ONE_OF, error)
    assert not (found and "..." in found[1]), f"the list is cut short: {error}"
    return [word for word in found[1].split(", ") if not is_name(word)] if found else []


def of_reader(read, cases, candidates):
    """`read` gives the reader's error for a case. It lists the keys and most of the keywords when
    it meets one that it does not know. Other keywords are found by trying `candidates(place)`."""
    # A point is known for one only if it has as many keys as the grid has axes.
    junk_maps = [{JUNK + "q" * n: {} for n in range(count)} for count in (1, 3)]
    places, keywords = set(listed(JUNK + ": [^;]*", read(junk_maps[0]))), set()
    for case, parent, key, place in distinct_entries(cases, repr):
        for _, changed in variants(case, parent, key, junk_maps):
            keys = listed(rf"\b{key}\.{JUNK}: [^;]*", read(changed))
            places |= {below(place, word) for word in keys}
        error, = (read(changed) for _, changed in variants(case, parent, key, [JUNK]))
        choices = listed(f"unknown choice '{JUNK}'", error)
        keywords |= {(place, word) for word in choices}
        untried = [word for word in candidates(place) if (place, word) not in keywords]
        if error and not choices:
            keywords |= {(place, word) for word, changed in variants(case, parent, key, untried)
                         if not read(changed)}
    return terms(places, keywords)
