"""The nightly workload in hand-written SQL. An answer is the first experiment's mean revenue in control."""

from benchmarks.data import FIRST_DAY

METRICS = ("revenue", "events", "converted")
OPEN_LOOKS = 4


def midnight(days):
    return f"date '{FIRST_DAY}' + {days}"


def _cuped_sums(metric, suffix=""):
    now, pre = metric + suffix, f"pre_{metric}"
    return f"sum({now}), sum({now} * {now}), sum({pre}), sum({pre} * {pre}), sum({now} * {pre})"


def _totals_of_all_events(schema, ends_at, joined=""):
    return f"""
        with units as (
            select experiment, user_id, min(exposed_at) as exposed_at, min(variant) as variant
            from {schema}.exposures group by experiment, user_id having min(variant) = max(variant)
        ),
        per_unit as (
            select experiment, variant, units.user_id,
                coalesce(sum(amount) filter (where happened_at >= exposed_at), 0) as revenue,
                coalesce(sum(amount) filter (where happened_at < exposed_at), 0) as pre_revenue,
                count(*) filter (where happened_at >= exposed_at) as events,
                count(*) filter (where happened_at < exposed_at) as pre_events,
                sign(count(*) filter (where happened_at >= exposed_at and happened_at < exposed_at + interval '1 day'))
                    as converted,
                sign(count(*) filter (where happened_at < exposed_at)) as pre_converted
            from units {joined} left join {schema}.events
                on units.user_id = events.user_id and happened_at >= exposed_at - interval '7 day'
                and happened_at < {ends_at}
            group by experiment, variant, units.user_id
        )"""


def hand_written(connection, schema, days):
    """One day's CUPED sums for the three metrics, with nothing checked. It runs on DuckDB and on Postgres."""
    return _one_look(connection, _totals_of_all_events(schema, midnight(days)))


def each_to_its_end(connection, schema):
    """The same, for experiments that have end dates."""
    joined = f"join {schema}.experiments on experiment = experiment_id"
    return _one_look(connection, _totals_of_all_events(schema, "end_date + 1", joined))


def _one_look(connection, totals):
    connection.execute(
        f"""
        {totals}
        select sum(revenue) / count(*), {", ".join(map(_cuped_sums, METRICS))} from per_unit
        group by experiment, variant order by experiment, variant desc
        """
    )
    return connection.fetchall()[0][0]


def keep_totals(connection, schema, days):
    """Stores what the night before would have kept, which is each unit's totals before the open looks."""
    connection.execute(
        f"""
        create or replace table {schema}.kept as {_totals_of_all_events(schema, midnight(days - OPEN_LOOKS))}
        select per_unit.*, exposed_at from per_unit join units using (experiment, user_id)
        where exposed_at < {midnight(days - OPEN_LOOKS)}
        """
    )


def census(connection, schema):
    for table, time in (("exposures", "exposed_at"), ("events", "happened_at")):
        counts = f"select {time}::date, count(*), bit_xor(hash(*columns(*))) from {schema}.{table} group by 1"
        connection.execute(counts).fetchall()


def night_by_hand(connection, schema, days):
    """The least that a night from kept totals must do: a census, CUPED's sums for the open looks, and new kept totals.

    It has no folds, and does not look for units that were exposed twice.
    """
    census(connection, schema)
    opens, looks = midnight(days - OPEN_LOOKS), range(OPEN_LOOKS)
    ends = [midnight(days - OPEN_LOOKS + 1 + look) for look in looks]

    def at_each_look(*columns):
        return ", ".join(column.format(look=look, end=ends[look]) for look in looks for column in columns)

    # A unit whose window has closed adds its user's new events to its kept totals. The others are summed afresh.
    is_steady, counts = f"exposed_at < {opens} - 1", "happened_at >= exposed_at and happened_at < {end}"
    of_user = at_each_look(
        "sum(amount) filter (happened_at < {end}) as revenue{look}",
        "count(*) filter (happened_at < {end}) as events{look}",
    )
    of_steady_unit = at_each_look(
        "revenue + coalesce(revenue{look}, 0) as revenue{look}",
        "events + coalesce(events{look}, 0) as events{look}",
        "converted as converted{look}",
    )
    of_recent_unit = at_each_look(
        f"coalesce(sum(amount) filter ({counts}), 0) as revenue{{look}}",
        f"count(*) filter ({counts}) as events{{look}}",
        f"sign(count(*) filter ({counts} and happened_at < exposed_at + interval 1 day)) as converted{{look}}",
    )
    connection.execute(
        f"""
        create temp table added as select user_id, {of_user} from {schema}.events
        where happened_at >= {opens} and happened_at < {ends[-1]} group by user_id;

        create temp table recent as
        select experiment, variant, units.user_id, exposed_at,
            coalesce(sum(amount) filter (happened_at < exposed_at), 0) as pre_revenue,
            count(*) filter (happened_at < exposed_at) as pre_events, sign(pre_events) as pre_converted,
            {of_recent_unit}
        from {schema}.exposures as units left join (from {schema}.events where happened_at >= {opens} - 8) as events
            on units.user_id = events.user_id and happened_at >= exposed_at - interval 7 day
        where not ({is_steady}) group by all;

        create temp view totals as
        select experiment, variant, user_id, exposed_at, pre_revenue, pre_events, pre_converted, {of_steady_unit}
        from {schema}.kept left join added using (user_id) where {is_steady}
        union all from recent;

        create or replace table {schema}.kept_tonight as
        select experiment, variant, user_id, exposed_at, pre_revenue, pre_events, pre_converted,
            revenue0 as revenue, events0 as events, converted0 as converted
        from totals where exposed_at < {ends[0]}
        """
    )
    # A look's sums are those of the groups that had entered by its day.
    sums = ", ".join(_cuped_sums(metric, str(look)) for look in reversed(looks) for metric in METRICS)
    rows = connection.execute(
        f"""
        select experiment, variant, count(*), {sums} from totals
        group by experiment, variant, greatest(exposed_at::date, {opens})
        """
    ).fetchall()
    units, revenue = map(sum, zip(*(row[2:4] for row in rows if row[:2] == ("e0", "control")), strict=True))
    return revenue / units
