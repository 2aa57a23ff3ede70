from typing import Any

from tightlift.tables.streamed_sums import streamed_sums


def model(dbt: Any, session: Any) -> Any:
    return streamed_sums(session, dbt.ref("int_tightlift__stream_plans"), dbt.ref("int_tightlift__schedule"))
