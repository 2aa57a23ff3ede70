"""`tightlift init`: from a dbt project, and its semantic layer, to a working set-up."""
