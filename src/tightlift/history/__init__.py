"""The stored looks: which to compute, and how to read them back."""
