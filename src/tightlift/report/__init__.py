"""`tightlift report`: the public tables as one offline page, for readers who are not statisticians."""
