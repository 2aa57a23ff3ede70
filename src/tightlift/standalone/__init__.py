"""One table analysed on its own: the same dbt models, run in a small project on embedded DuckDB."""
