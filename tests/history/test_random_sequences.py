"""Random mishaps, night after night. The results end equal to the truth, or with a warning that names the day."""

import os
import random
import re
from collections import Counter
from datetime import date

from tests.history.nights import FIRST, LOOK_BACK, METRICS, TABLES, Warehouse
from tightlift.config.days import day_number

SEQUENCES = int(os.environ.get("SEQUENCES", 2000))
CHANGES = ("late", "corrected", "duplicated", "deleted", "half loaded")
SLIPS = ("edited", "left out", "as_of back", "as_of ahead", "end_date", "full refresh", "killed")
EDITS = {"edited": (("revenue", "orders", 0), *METRICS[1:]), "left out": METRICS[1:2]}


class Shop:
    def __init__(self, seed):
        self.random = chance = random.Random(seed)
        days = range(FIRST - LOOK_BACK - 1, FIRST + 20)
        self.truth = {
            name: {day: [self.row() for _ in range(4)] for day in days if name != TABLES[0] or day >= FIRST}
            for name in TABLES
        }
        self.keeps = chance.choice([None, None, 7, 8, 10])
        self.cuts_by_hour = chance.random() < 0.3
        self.declared = chance.choice([None, self.keeps or "forever"])

    def row(self):
        return tuple(1 + self.random.getrandbits(12) for _ in range(3))

    def tables(self, today):
        oldest = today + 1 - (self.keeps or 99)
        return {
            name: {
                day: rows[len(rows) // 2 :] if day == oldest and self.cuts_by_hour else rows
                for day, rows in days.items()
                if oldest <= day <= today
            }
            for name, days in self.truth.items()
        }

    def changed(self, change, today, margin):
        """Tonight's tables. No run could see a change to a day that expires first, so `margin` days are spared."""
        name = self.random.choice(TABLES)
        day = self.random.randint(max(FIRST, today + 1 - (self.keeps or 99) + margin), today)
        rows = self.truth[name][day]
        if change == "late":
            self.truth[name][day] = [*rows, self.row()]
        elif change == "corrected":
            place = 1 if name == TABLES[0] else self.random.choice([1, 2])
            self.truth[name][day] = [tuple(own + (at == place) for at, own in enumerate(row)) for row in rows]
        elif change == "deleted":
            self.truth[name][day] = rows[1:] or rows
        tables = self.tables(today)
        if change == "duplicated":
            tables[name][day] = rows * 3
        elif change == "half loaded":
            days = self.random.choice([[day], list(tables[name])])
            tables[name] |= {own: tables[name][own][::2] for own in days}
        return tables


def play(seed):
    shop, story = Shop(seed), []
    chance, warehouse = shop.random, Warehouse(shop.declared, through_json=seed % 50 == 0)
    today, slip = FIRST + chance.randint(1, 4), None
    warehouse.night(shop.tables(today), today)
    for _ in range(4):
        today += chance.randint(1, 2) if slip is None else 1
        slip = chance.choice(SLIPS) if slip is None and chance.random() < 0.5 else None
        change = chance.choice(CHANGES) if chance.random() < 0.5 else None
        story.append((today - FIRST, change, slip))
        tables = shop.changed(change, today, margin=5 if change == "duplicated" else 3 if slip else 1)
        as_of = {"as_of back": chance.randint(FIRST, today - 1), "as_of ahead": today + 60}.get(slip, today)
        warehouse.night(
            tables,
            as_of,
            EDITS.get(slip, METRICS),
            end=chance.randint(FIRST, today + 3) if slip == "end_date" else None,
            is_killed=slip == "killed",
            is_full_refresh=slip == "full refresh",
        )
    for day in (today + 1, today + 2):
        warehouse.night(shop.tables(day), day)
    return shop, warehouse, f"seed {seed}: keeps {shop.keeps}, declared {shop.declared}, {story}"


def named_days(findings):
    days = set()
    for first, last in re.findall(
        r"(\d{4}-\d\d-\d\d)(?: to (\d{4}-\d\d-\d\d))?", " ".join(f.message for f in findings)
    ):
        days.update(
            range(*(day_number(date.fromisoformat(text)) + add for text, add in [(first, 0), (last or first, 1)]))
        )
    return days


def test_each_sequence_ends_with_the_truth_or_a_warning_that_names_the_day():
    ends = Counter()
    for seed in range(SEQUENCES):
        shop, warehouse, story = play(seed)
        looks, holds = warehouse.published, warehouse.holds
        assert [look.look for look in looks] == list(range(FIRST, warehouse.today + 1)), story
        assert not looks[-1].holdings.lacking, story
        wrong = warehouse.wrong_days(looks[-1], shop.truth)
        assert wrong <= named_days(holds), story
        wrong_before = {day for look in looks for day in warehouse.wrong_days(look, shop.truth)}
        warnings = [finding for finding in warehouse.findings if finding.status == "warn"]
        assert not wrong_before or warnings, story
        # A warning is an excuse only where some rows have expired.
        if shop.keeps is None:
            assert not wrong_before and not holds and not any(look.holdings.lacking for look in looks), story
        ends[bool(shop.keeps), "held" if holds else "equal"] += 1
    print(ends)
    assert ends[False, "equal"] + ends[True, "equal"] > 0.8 * SEQUENCES
    assert ends[True, "equal"] > 2 * ends[True, "held"] > 0
