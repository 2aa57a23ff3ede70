"""A company with cookies, accounts and its own time zone, and its results worked out one row at a time."""

from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from tests.harness.project import raw

ZONE, VIEWS_ZONE = ZoneInfo("America/New_York"), ZoneInfo("America/Chicago")
DAY, LOOK_BACK = timedelta(days=1), 5
COLUMNS = {"experiment": "test", "variant": "arm", "timestamp": "seen"}
SETTINGS = {
    "timezone": ZONE.key,
    "lookback_days": LOOK_BACK,
    "late_days": 1,
    "methods": ["difference", "cuped"],
    "inference": "hybrid",
    "target_lift": 0.01,
    "experiments": raw("experiments"),
    "assignments": [
        raw("web") | COLUMNS | {"unit": "cookie", "id_type": "visitor", "segments": ["browser"]},
        raw("app") | COLUMNS | {"unit": "user_id", "id_type": "user", "covariates": ["age"]},
        raw("kiosks") | COLUMNS | {"unit": "kiosk", "id_type": "kiosk", "control": "old"},
    ],
    "identities": [
        raw("logins") | {"ids": {"visitor": "cookie", "user": "user_id"}, "timestamp": "logged_in"},
        raw("emails") | {"ids": {"user": "user_id", "reader": "email"}},
    ],
    "facts": {
        "orders": raw("orders") | {"ids": {"user": "user_id"}, "timestamp": "ordered"},
        "views": raw("views")
        | {"ids": {"visitor": "cookie", "user": "user_id"}, "timestamp": "local", "timezone": VIEWS_ZONE.key},
        "opens": raw("opens") | {"ids": {"reader": "email"}, "timestamp": "opened_on"},
    },
    "metrics": {
        "revenue": {"fact": "orders", "value": "amount", "role": "goal"},
        "first_day": {"fact": "views", "type": "count", "window": {"end_day": 1}},
        "pages": {"fact": "views", "type": "count_distinct", "value": "page"},
        "day_7": {"fact": "views", "type": "retention", "window": {"start_day": 7, "end_day": 8}},
        "bought": {"type": "funnel", "steps": [{"fact": "views"}, {"fact": "orders"}]},
        "opens": {"fact": "opens", "type": "count"},
        "taps": {"value": "taps"},
    },
}
# The clocks change on 2 November and on 8 March.
EXPERIMENTS = pd.DataFrame(
    [
        ("landing", "2026-03-05", "2026-03-09", "2026-03-17"),
        ("checkout", "2026-03-06", None, None),
        ("autumn", "2025-11-01", None, "2025-11-03"),
        ("buttons", None, None, "2026-03-07"),
        ("twice", None, None, "2026-03-07"),
        ("backwards", "2026-03-05", "2026-03-09", "2026-03-08"),
    ],
    columns=["experiment_id", "start_date", "Enrollment end date", "end_date"],
)
UNIT_TYPES = {"landing": "visitor", "checkout": "user", "autumn": "user"}


def company(seed=0):
    """Times are in UTC with no zone, but for the views. Cookies are spelled like user ids, and must not match them."""
    random = np.random.default_rng(seed)

    def times(start, days, size):
        return pd.Timestamp(start) + pd.to_timedelta(random.integers(0, days * 1440, size), "min")

    def exposures(test, column, ids, start, days, arms=("control", "b")):
        size = len(ids)
        return pd.DataFrame(
            {column: ids, "test": test, "arm": random.choice(arms, size), "seen": times(start, days, size)}
        )

    def all_year(size):
        return times("2025-10-26", 11, size // 3).append(times("2026-02-26", 22, size - size // 3))

    users, cookies = np.arange(120), np.arange(200).astype(str)
    web = [
        exposures("landing", "cookie", cookies, "2026-03-05 05:00", 7),
        exposures("twice", "cookie", cookies[:9], "2026-03-06", 1),
    ]
    app = [
        exposures("checkout", "user_id", users, "2026-03-06 05:00", 5),
        exposures("autumn", "user_id", users, "2025-11-01 04:00", 3),
        exposures("twice", "user_id", users[:9], "2026-03-06", 1),
    ]
    # Drawing both ends at random gives shared devices, people with several, and repeated rows.
    logins = pd.DataFrame({"cookie": random.choice(cookies, 220), "user_id": random.choice(users[:100], 220)})
    logins = pd.concat([logins, logins[:40]], ignore_index=True).assign(logged_in=all_year(260))
    views = pd.DataFrame({"cookie": random.choice(cookies, 9000), "user_id": pd.array(random.choice(users, 9000))})
    lacks = random.choice(["cookie", "user_id", "neither"], len(views))
    views = views.assign(cookie=views.cookie.mask(lacks == "cookie"), user_id=views.user_id.mask(lacks == "user_id"))
    return {
        "experiments": EXPERIMENTS,
        "web": pd.concat(web).assign(browser=lambda rows: random.choice(["x", "y"], len(rows))),
        "app": pd.concat(app).assign(age=lambda rows: rows.user_id % 50),
        "kiosks": exposures("buttons", "kiosk", users[:40], "2026-03-06 05:00", 1, ("old", "b")).assign(
            taps=users[:40] % 7
        ),
        "logins": logins,
        "emails": pd.DataFrame({"user_id": users[:90], "email": [f"{n % 80}@example.com" for n in range(90)]}),
        "orders": pd.DataFrame(
            {
                "user_id": random.choice(users, 3000),
                "ordered": all_year(3000),
                "amount": random.integers(1, 99, 3000) / 1,
            }
        ),
        "views": views.assign(local=all_year(9000), page=random.integers(0, 12, 9000)),
        "opens": pd.DataFrame(
            {"email": [f"{n}@example.com" for n in random.integers(0, 85, 900)], "opened_on": all_year(900).date}
        ),
    }


def _instant(stamp, zone=UTC):
    return stamp.to_pydatetime().replace(tzinfo=zone).astimezone(UTC)


def _midnight(day):
    return datetime.combine(day, time(), ZONE).astimezone(UTC)


def _local_date(instant):
    return instant.astimezone(ZONE).date()


class RowByRow:
    """One experiment, as a run for the day `as_of` should see it."""

    def __init__(self, tables, experiment, as_of):
        self.tables, self.unit_type = tables, UNIT_TYPES[experiment]
        _, start, last_entry, end = EXPERIMENTS.set_index("experiment_id", drop=False).loc[experiment]
        ends = [_midnight(date.fromisoformat(day) + DAY) for day in (as_of, end, last_entry) if isinstance(day, str)]
        rows = tables["web" if self.unit_type == "visitor" else "app"].query("test == @experiment")
        self.units = {
            str(row[0]): (row.arm, _instant(row.seen))
            for row in rows.itertuples(index=False)
            if _midnight(date.fromisoformat(start)) <= _instant(row.seen) < min(ends)
        }
        closes_at = min(ends[:2]) if isinstance(end, str) else ends[0]
        logins = [
            (row.cookie, str(row.user_id), made)
            for row in tables["logins"].itertuples()
            if (made := _instant(row.logged_in)) < closes_at
        ]
        readers = [(str(row.user_id), row.email) for row in tables["emails"].itertuples()]
        # Each link is a unit, another id, and when the link was made if that is known.
        if self.unit_type == "visitor":
            self.links = [(cookie, ("user", user), made) for cookie, user, made in logins]
            self.links += [
                (c, ("reader", email), None) for c, user, _ in logins for own, email in readers if own == user
            ]
        else:
            self.links = [(user, ("visitor", cookie), made) for cookie, user, made in logins]
            self.links += [(user, ("reader", email), None) for user, email in readers]
        self.links = [link for link in self.links if link[0] in self.units]
        self.events = {unit: {"orders": [], "views": [], "opens": []} for unit in self.units}
        for row in tables["orders"].itertuples():
            self._add("orders", {"user": row.user_id}, _instant(row.ordered), row.amount)
        for row in tables["views"].itertuples():
            self._add("views", {"visitor": row.cookie, "user": row.user_id}, _instant(row.local, VIEWS_ZONE), row.page)
        for row in tables["opens"].itertuples():
            self._add("opens", {"reader": row.email}, _midnight(row.opened_on), 1)

    def claims(self, other_id):
        return sorted({(self.units[unit][1], unit) for unit, own, _ in self.links if own == other_id})

    def _add(self, fact, ids, happened, value):
        ids = {id_type: str(own) for id_type, own in ids.items() if not pd.isna(own)}
        if self.unit_type in ids:
            unit, was_known = ids[self.unit_type], True
        elif claims := self.claims(other_id := next(iter(ids.items()))):
            exposed, unit = claims[0]
            was_known = any(made and made < exposed for *pair, made in self.links if pair == [unit, other_id])
        else:
            return
        if unit in self.units:
            self.events[unit][fact].append((happened, value, was_known))

    def values(self, day):
        """A row for each unit at one day's look."""
        sees_until, rows = _midnight(date.fromisoformat(day) + DAY), []
        for unit, (arm, exposed) in self.units.items():

            def between(fact, start, end, unit=unit, known_only=False):
                own = self.events[unit][fact]
                return [
                    (at, value)
                    for at, value, known in own
                    if start <= at < min(end, sees_until) and (known or not known_only)
                ]

            views, orders = between("views", exposed, sees_until), between("orders", exposed, sees_until)
            week = between("views", exposed + 7 * DAY, exposed + 8 * DAY)
            rows.append(
                {
                    "arm": arm,
                    "exposed": exposed,
                    "revenue": sum(value for _, value in orders),
                    "first_day": len(between("views", exposed, exposed + DAY)),
                    "pages": len({page for _, page in views}),
                    "day_7": float(bool(week)) if exposed + 8 * DAY <= sees_until else np.nan,
                    "bought": any(viewed <= ordered for viewed, _ in views for ordered, _ in orders),
                    "opens": len(between("opens", _midnight(_local_date(exposed)), sees_until)),
                    "pre:revenue": sum(
                        v for _, v in between("orders", exposed - LOOK_BACK * DAY, exposed, known_only=True)
                    ),
                    "pre:first_day": len(between("views", exposed - LOOK_BACK * DAY, exposed, known_only=True)),
                    "pre:opens": len(between("opens", exposed - LOOK_BACK * DAY, exposed, known_only=True)),
                }
            )
        frame = pd.DataFrame(rows)
        return frame[frame.exposed < sees_until]
