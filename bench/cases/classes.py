"""Importing a classification of 800,000 MARC 21 records, the size of the Regensburg scheme"""
import json
from pathlib import Path

from ..measure import MB, report, report_time, require, size_on_disk, timed
from ..rig import Rig

CLASSES, CHILDREN, LONGEST_RUN = 800_000, 8, 60


def subfields(number: int, notation_code: str, caption_code: str) -> str:
    # The factor scatters the notations, so that they do not come in the order of their keys.
    notation = f"{chr(65 + number % 26)}{chr(65 + number // 26 % 26)} {number * 7919 % 1000003}"
    return (f'<subfield code="{notation_code}">{notation}</subfield>'
            f'<subfield code="{caption_code}">Geschichte und Überlieferung {notation}</subfield>')


def write_tree(folder: Path) -> None:
    ancestors = [""] * (CLASSES // CHILDREN + 1)  # what each parent's children say of those above
    with (folder / "tree.xml").open("w", encoding="utf-8") as out:
        out.write('<collection xmlns="http://www.loc.gov/MARC21/slim">\n')
        for number in range(1, CLASSES + 1):
            above = ancestors[(number - 1) // CHILDREN]
            if number < len(ancestors):
                ancestors[number] = above + subfields(number, "e", "h")
            out.write('<record><leader>     nw  a22     o  4500</leader><datafield tag="153">'
                      f'{subfields(number, "a", "j")}{above}</datafield></record>\n')
        out.write("</collection>\n")


def run(rig: Rig) -> None:
    tree = rig.cached(f"classes-{CLASSES}", write_tree) / "tree.xml"
    home = rig.scratch / "classes"
    floor = report_time(f"xmllint, {tree.stat().st_size / MB:.0f} MB",
                        [timed(["xmllint", "--sax", "--noout", tree]).seconds])
    for what in ("garner vocab import", "again, replacing it"):
        result = timed(rig.command(home, "vocab", "import", str(tree), "--name", "rvk", "--json"))
        require(json.loads(result.output)["terms"] == CLASSES, f"classes are lost: {result.output}")
        require(result.seconds < LONGEST_RUN, f"the import took {result.seconds:.0f} s")
        report_time(what, [result.seconds], floor)
        report("  anonymous memory", f"{result.peak_memory / MB:.0f} MB")
        report("  the home on disk", f"{size_on_disk(home) / MB:.0f} MB")
