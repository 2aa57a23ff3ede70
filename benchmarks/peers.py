"""What tightlift is measured against. Each returns an answer that tightlift's must match."""

import json
import statistics
import sys
import time
from contextlib import closing, contextmanager

import duckdb
import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.back_fill_by_hand import back_fill_by_hand
from benchmarks.nights_by_hand import each_to_its_end, hand_written, keep_totals, night_by_hand


def tea_tasting(connection, schema, metrics):
    import ibis
    import tea_tasting as tt

    table = ibis.duckdb.from_connection(connection).table("units", database=schema)
    experiment = tt.Experiment({f"y{n}": tt.Mean(f"y{n}", f"p{n}") for n in range(metrics)})
    return [result.effect_size for result in experiment.analyze(table, control="control").values()]


def one_pass(connection, schema, metrics):
    """CUPED's sums in one query, with no shift and nothing checked. Its answer is each difference in means."""
    sums = ", ".join(
        f"avg(y{n}), sum(p{n}), sum(y{n} * y{n}), sum(p{n} * p{n}), sum(y{n} * p{n})" for n in range(metrics)
    )
    b, control = connection.execute(f"select {sums} from {schema}.units group by variant order by variant").fetchall()
    return list(np.subtract(b, control)[::5])


def scikit_learn(connection, schema, metrics):
    from sklearn.linear_model import RidgeCV

    rows = connection.execute(
        f"select variant = 'b' as treated, * exclude (id, variant) from {schema}.units"
    ).fetchnumpy()
    x, y = (np.column_stack([rows[f"{letter}{n}"] for n in range(metrics)]) for letter in "py")
    means = [
        RidgeCV(alpha_per_target=True).fit(x[arm], y[arm]).predict(x.mean(axis=0, keepdims=True))[0]
        for arm in (~rows["treated"], rows["treated"])
    ]
    return list(means[1] - means[0])


def by_fold(connection, schema, metrics):
    """Ridge's sums for each arm and fold, after a search for repeated ids. Its answer is p0's sum of squares."""
    connection.execute(f"select id from {schema}.units group by id having count(*) > 1").fetchall()
    part = "(variant = 'b')::int * 5 + ('0x' || substr(md5(id::text), 1, 8))::bigint % 5"
    rows, totals = connection.sql(f"select ({part})::tinyint, * exclude (id, variant) from {schema}.units"), [0] * 10
    with threadpool_limits(1, "blas"):
        for batch in rows.to_arrow_reader(50_000):
            parts, *columns = map(np.from_dlpack, batch.columns)
            order = np.argsort(parts, kind="stable")
            block = np.array([column.take(order) for column in columns])
            for number, own in enumerate(np.split(block, np.bincount(parts).cumsum()[:-1], axis=1)):
                totals[number] += own[:metrics] @ own.T
    return sum(totals)[0, 0]


def numpy_gram(connection, schema):
    columns = connection.execute(f"select * exclude (id, variant) from {schema}.units").fetchnumpy()
    rows = np.array(list(columns.values()))
    return (rows @ rows.T)[0, 0]


PEERS = {
    each.__name__: each
    for each in (
        *(tea_tasting, one_pass, scikit_learn, by_fold, numpy_gram),
        *(hand_written, each_to_its_end, keep_totals, night_by_hand, back_fill_by_hand),
    )
}


@contextmanager
def connected(database):
    """To a DuckDB file, or to the Postgres server that the environment names."""
    if database == "postgres":
        import psycopg2

        with closing(psycopg2.connect("")) as connection:
            yield connection.cursor()
    else:
        with duckdb.connect(database) as connection:
            yield connection


def main():
    name, database, schema, repeats, *sizes = sys.argv[1:]
    seconds = []
    # Each run opens the file anew, as a dbt run does. An extra first run takes tea-tasting's imports.
    for _ in range(int(repeats) + (name == "tea_tasting")):
        with connected(database) as connection:
            started = time.perf_counter()
            answer = PEERS[name](connection, schema, *map(int, sizes))
            seconds.append(time.perf_counter() - started)
    print(json.dumps([statistics.median(seconds[-int(repeats) :]), answer]))


if __name__ == "__main__":
    main()
