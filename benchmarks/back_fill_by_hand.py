"""The nightly workload's back-fill in hand-written SQL, for its three metrics alone and in temporary tables."""

from itertools import combinations_with_replacement

from benchmarks.nights_by_hand import METRICS, census, midnight

LOOKS_PER_BATCH = 8
PRE = [f"pre_{metric}" for metric in METRICS]
CARRIED = ", ".join(["experiment", "variant", "fold", "user_id", "entered_on", "converted_on", *PRE])


def _added_by_day(schema, days):
    """Each user's events on each of the days, which serve all of that user's experiments."""
    columns = ", ".join(
        f"sum(case when on_day = {day} then amount end) as revenue{day},"
        f" count(case when on_day = {day} then 1 end) as events{day}"
        for day in days
    )
    return f"""
        select user_id, {columns} from (select *, happened_at::date - ({midnight(0)}) as on_day from {schema}.events)
        where happened_at >= {midnight(days[0])} and happened_at < {midnight(days[-1] + 1)} group by user_id"""


def _entering(schema, days):
    """The units that enter on the days, with their look-back, their conversion and the rest of their first day."""
    before, after = "happened_at < exposed_at", "happened_at >= exposed_at"
    same_day = f"{after} and happened_at::date = exposed_at::date"
    return f"""
        with units as (
            from {schema}.exposures where exposed_at >= {midnight(days[0])} and exposed_at < {midnight(days[-1] + 1)}
        ),
        own as (
            select experiment, units.user_id, min(case when {after} then happened_at end) as converted_at,
                sum(case when {before} then amount end) as past_revenue, count(case when {before} then 1 end) as past,
                sum(case when {same_day} then amount end) as revenue, count(case when {same_day} then 1 end) as events
            from units join {schema}.events on units.user_id = events.user_id
                and happened_at >= exposed_at - interval 7 day and happened_at < exposed_at + interval 1 day
            where happened_at >= {midnight(days[0] - 7)} and happened_at < {midnight(days[-1] + 2)} group by all
        )
        select substr(experiment, 2)::tinyint as experiment, (variant = 'b')::tinyint as variant,
            (('0x' || substr(md5(user_id::text), 1, 8))::bigint % 5)::tinyint as fold, user_id,
            (exposed_at::date - ({midnight(0)}))::int as entered_on,
            (converted_at::date - ({midnight(0)}))::int as converted_on,
            coalesce(past_revenue, 0) as pre_revenue, coalesce(past, 0)::double as pre_events,
            sign(pre_events)::double as pre_converted,
            coalesce(revenue, 0) as revenue, coalesce(events, 0)::double as events
        from units left join own using (experiment, user_id)"""


def _at_each_look(days):
    columns = [f"(coalesce(converted_on <= {day}, false))::double as converted_by{day}" for day in days]
    for metric in ("revenue", "events"):
        total = metric
        for day in days:
            total += f" + case when entered_on < {day} then coalesce({metric}{day}, 0) else 0 end"
            columns.append(f"{total} as {metric}_by{day}")
    units = "(from kept union all from entering)"
    return f"select {CARRIED}, {', '.join(columns)} from {units} left join added using (user_id)"


def _ridge_sums(days):
    """The last look's revenue comes first."""
    values = [f"{metric}_by{day}" for day in reversed(days) for metric in METRICS]
    products = [f"{value} * {other}" for value in values for other in (value, *PRE)]
    products += map(" * ".join, combinations_with_replacement(PRE, 2))
    return ", ".join(f"sum({each})" for each in (*values, *PRE, *products))


def back_fill_by_hand(connection, schema, looks):
    """A census, a search for repeated exposures, and ridge's sums for each look and fold."""
    census(connection, schema)
    connection.execute(f"select 1 from {schema}.exposures group by experiment, user_id having count(*) > 1").fetchall()
    connection.execute(f"create temp table kept as {_entering(schema, [0])} limit 0")
    for end in reversed(range(looks, 0, -LOOKS_PER_BATCH)):
        days = range(max(end - LOOKS_PER_BATCH, 0), end)
        connection.execute(
            f"""
            create or replace temp table added as {_added_by_day(schema, days)};
            create or replace temp table entering as {_entering(schema, days)};
            create or replace temp view totals as {_at_each_look(days)}
            """
        )
        # A look's sums are those of the groups that had entered by its day.
        rows = connection.execute(
            f"""
            select experiment, variant, count(*), {_ridge_sums(days)} from totals
            group by experiment, variant, fold, greatest(entered_on, {days[0]})
            """
        ).fetchall()
        last = f"revenue_by{days[-1]} as revenue, events_by{days[-1]} as events"
        connection.execute(f"create or replace temp table kept as select {CARRIED}, {last} from totals")
    connection.execute(f"create or replace table {schema}.kept_tonight as from kept")
    units, revenue = map(sum, zip(*(row[2:4] for row in rows if row[:2] == (0, 0)), strict=True))
    return revenue / units
