"""Tables for the workloads, made inside DuckDB from hashes so that every run has the same ones."""

FIRST_DAY = "2026-03-01"


def uniform(salt, of="i"):
    return f"(hash(hash({of}) + {salt}::uhugeint) % 1000003) / 1000003.0"


def unit_table(project, units, metrics, covariates=0):
    """A row per unit. With no other covariates, each metric y<n> has its pre value p<n>. Returns the vars."""
    past = [f"p{n}" for n in range(covariates or metrics)]
    before = ", ".join(f"10 * {uniform(n)} as {name}" for n, name in enumerate(past))
    after = ", ".join(f"{past[n % len(past)]} + 5 * {uniform(1000 + n)} as y{n}" for n in range(metrics))
    project.engine.execute(
        f"create table {project.schema}.units as select i as id, if(hash(i) % 2 = 0, 'control', 'b') as variant,"
        f" {before}, {after} from range({units}) as numbers (i)"
    )
    project.declare("units")
    return {
        "assignments": {
            "source": ["raw", "units"],
            "variant": "variant",
            "covariates": past if covariates else [],
        },
        "metrics": {f"y{n}": {"value": f"y{n}"} | ({} if covariates else {"pre": past[n]}) for n in range(metrics)},
    }


def event_tables(project, experiments, exposures, events, days):
    """Each user is in five experiments. Events lie in time order, as logs do, from a week before the first day."""
    users, start = exposures // 5, f"timestamp '{FIRST_DAY}'"
    project.engine.execute(
        f"""
        create table {project.schema}.exposures as
        select i % {users} as user_id,
            'e' || ((i // {users}) * {experiments // 5} + hash(i) % {experiments // 5}) as experiment,
            if({uniform(1)} < 0.5, 'control', 'b') as variant,
            {start} + to_seconds(({uniform(2)} * {days * 86400})::bigint) as exposed_at
        from range({exposures}) as numbers (i);
        create table {project.schema}.events as
        select (pow({uniform(3)}, 1.5) * {users})::bigint as user_id,
            {start} + to_microseconds(((i / {events} * {days + 7} - 7) * 86400e6)::bigint) as happened_at,
            20 * {uniform(4)} as amount
        from range({events}) as numbers (i)
        """
    )
    project.declare("exposures", "events")
    return {
        "lookback_days": 7,
        "assignments": {"source": ["raw", "exposures"], "unit": "user_id", "experiment": "experiment"}
        | {"variant": "variant", "timestamp": "exposed_at"},
        "facts": {"events": {"source": ["raw", "events"], "timestamp": "happened_at"}},
        "metrics": {
            "revenue": {"fact": "events", "value": "amount"},
            "events": {"fact": "events", "type": "count"},
            "converted": {"fact": "events", "type": "conversion", "window": {"end_day": 1}},
        },
    }


def stagger(project, experiments, days, runs_for):
    """Moves event_tables' experiments apart, so that each runs for some of the days. Returns the var of their ends."""
    starts_on = f"date '{FIRST_DAY}' + (substr(experiment, 2)::int * {days - runs_for} // {experiments - 1})"
    project.engine.execute(
        f"""
        create table {project.schema}.experiments as
        select distinct experiment as experiment_id, {starts_on} + {runs_for - 1} as end_date
        from {project.schema}.exposures;
        create or replace table {project.schema}.exposures as
        select * replace ({starts_on} + to_seconds(floor(
            epoch(exposed_at - timestamp '{FIRST_DAY}') * {runs_for} / ({days} + 1e-3)
        )) as exposed_at)
        from {project.schema}.exposures
        """
    )
    project.declare("experiments")
    return {"experiments": {"source": ["raw", "experiments"]}}
