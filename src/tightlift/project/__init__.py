"""What a Python model knows of the user's project: the tables that it refs, and what past experiments teach."""
