"""Pure functions from moments to estimates. Nothing here knows of dbt, SQL or pandas."""
