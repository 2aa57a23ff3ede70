"""A small dbt project with a semantic layer, which has never been built and knows nothing of tightlift."""

import shutil

import pandas as pd

from tests.harness.engines import ROOT

CUSTOMERS = 400

# Whether each metric is a total, and its value in each arm. They are from MetricFlow 0.213 on this project, by
#   mf query --metrics NAME --where "{{ Entity('customer') }} % 2 = 0"
# and likewise for 1. For products, they are the sums of `--group-by customer`.
BY_METRICFLOW = {
    "revenue": (True, 37227.5, 36858.0),
    "order_count": (True, 759, 741),
    "coupons": (True, 215, 214),
    "buyers": (True, 157, 149),
    "products": (True, 631, 606),
    "gifts": (True, 63, 53),
    "refunded": (True, 6821.25, 7832.25),
    "large_paid_revenue": (True, 18960.25, 17963.5),
    "early_orders": (True, 458, 443),
    "mean_amount": (False, 49.04808959156785, 49.74089068825911),
    "revenue_per_buyer": (False, 237.11783439490446, 247.36912751677852),
    "paid_share_of_large": (False, 0.5993788819875776, 0.575),
}


def write_shop(folder):
    """The rows come from arithmetic alone, so figures that were computed from them elsewhere stay true."""
    shutil.copytree(ROOT / "tests/scaffold/shop", folder)
    (folder / "seeds").mkdir()
    customers, ids = pd.Series(range(CUSTOMERS)), pd.Series(range(1500))
    exposures = {
        "customer": customers,
        "test": "checkout",
        "arm": (customers % 2).map({0: "holdout", 1: "one_page"}),
        "seen_at": "2026-03-01 00:00:00",
    }
    orders = {
        "id": ids,
        "customer": ids * ids // 7 % 331,
        "ordered_at": pd.Timestamp("2026-03-01") + pd.to_timedelta(ids * 7919 % 7200, "min"),
        "amount": 5 + ids * 37 % 89 + ids % 4 / 4,
        "status": (ids % 5).map({0: "refunded", 1: "sent"}).fillna("paid"),
        "coupon": (ids % 7).map({0: "SPRING", 3: "WELCOME"}),
        "product": "p" + (ids % 11).astype(str),
        "is_gift": ids % 13 == 0,
    }
    pd.DataFrame(exposures).to_csv(folder / "seeds/raw_exposures.csv", index=False)
    pd.DataFrame(orders).to_csv(folder / "seeds/raw_orders.csv", index=False)
    return folder
