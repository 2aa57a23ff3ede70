"""Builds a user's dbt project around the package, on the engine that TIGHTLIFT_TARGET names."""
