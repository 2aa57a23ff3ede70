"""A/B test analysis from aggregates: the Python half of the tightlift dbt package."""

__version__ = "0.1.0"
