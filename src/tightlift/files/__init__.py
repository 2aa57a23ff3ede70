"""Tables as people save them, read into plain columns. What could be read in two ways is refused."""
