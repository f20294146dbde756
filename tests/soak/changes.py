"""What happens to the home while the clients ask. Each step is repeated in a thread of its own."""
import signal

from support.notes import definition

from .sources import WORDS


def configure(garner, turn):
    garner.configure(
        repository={"name": f"Turn {turn}", "page_size": (100, 60, 250)[turn % 3]},
        sets={"chosen": {"query": f"subject = {WORDS[turn % len(WORDS)]}"}})


def define(garner, turn):
    """Every note is shredded again, and one in twenty is then served otherwise."""
    fields = {"title": ("head", "alt")[turn % 2], "type": "kind"}
    (garner.home / "formats").mkdir(exist_ok=True)
    garner.file("next-note", definition(fields=fields)).replace(garner.home / "formats/note.json")


def prepare(garner, partners):
    schedules = {"timed": {"every": 1, "full_every": 30}, "notes": {"every": 2}, "manual": {}}
    garner.configure(log_format="json", keep_versions=1, sources={
        name: {"url": partner.url, "overlap": 60, **schedules[name]}
        for name, partner in partners.items()})
    configure(garner, 0)
    define(garner, 0)
    for name, partner in partners.items():
        garner.harvest(name, status="complete", added=partner.records)


def steps(garner, partners, harvests):
    """Gives {name: (seconds between two turns, step)}. Summaries are added to `harvests`."""
    def change_partners(_):
        partners["timed"].change()
        partners["notes"].change()

    def harvest(turn):
        is_sweep = turn % 8 == 1
        partners["manual"].change(drops=5 * is_sweep)
        harvests.append(garner.harvest("manual", *["--full"] * is_sweep, status="complete"))

    def reload(turn):
        configure(garner, turn)
        if turn % 4 == 0:
            garner.server.send_signal(signal.SIGHUP)

    return {"change at the partners": (2, change_partners),
            "harvest command": (2, harvest),
            "change of garner.json": (1.5, reload),
            "change of the definition": (7, lambda turn: define(garner, turn)),
            "compact command": (10, lambda _: garner.json("compact"))}
