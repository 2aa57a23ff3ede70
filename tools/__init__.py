"""Commands for those who work on tightlift. They are not installed."""
