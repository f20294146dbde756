"""Three partners whose records keep changing, and what is true of those records throughout."""
import random
import threading
from datetime import timedelta

from support.notes import note
from support.partner import Partner, dc, item_id

NAMES = ("timed", "notes", "manual")  # the server harvests the first two, commands the third
WORDS = [a + b + c for a in "bdklmst" for b in ("a", "e", "io", "u") for c in ("l", "nd", "rk")]
PARTS = 8


def is_steady(number):
    """A steady record is updated like the others, but never deleted."""
    return number % 3 == 0


def mark(name, number):
    """The first word of a record's title, which no other record has."""
    return f"{name}{number}"


def steady_numbers(records, part=None):
    return [n for n in range(records) if is_steady(n) and part in (None, n % PARTS)]


class ChangingPartner(Partner):
    """Its numbers stay under twice `records`, so the store stops growing and so must the memory."""

    def __init__(self, name, records):
        super().__init__()
        self.name, self.records, self.page_size = name, records, 500
        self.chance, self.lock = random.Random(name), threading.Lock()
        self.items.clear()
        for number in range(records):
            self.write(number)

    def answer(self, request):
        with self.lock:
            return super().answer(request)

    def words(self, count):
        return " ".join(self.chance.choices(WORDS, k=count))

    def write(self, number):
        title = f"{mark(self.name, number)} {self.words(4)}"
        kind = "steady" if is_steady(number) else "passing"
        if self.name == "notes":
            other = title if number % 20 else f"{title} again"
            xml = note(f"<head>{title}</head><alt>{other}</alt><kind>{kind}</kind>")
        else:
            xml = dc(title=title, type=kind, creator=self.words(2), description=self.words(30),
                     subject=self.chance.sample(WORDS, 2),
                     date=str(self.chance.randrange(1900, 2020)),
                     language=self.chance.choice(["en", "de", "fr"]))
        self.put(item_id(number), xml, [f"part{number % PARTS}"])

    def change(self, drops=0):
        """Add, update and delete a few records; `drops` more go without a tombstone."""
        with self.lock:
            self.now += timedelta(minutes=10)
            for number in self.chance.sample(range(self.records * 2), self.records // 25):
                item = self.items.get(item_id(number))
                if is_steady(number) and number >= self.records:
                    continue
                if is_steady(number) or not (item and item.xml) or self.chance.random() < 0.3:
                    self.write(number)
                elif drops:
                    drops -= 1
                    del self.items[item.id]
                else:
                    self.delete(item.id)
