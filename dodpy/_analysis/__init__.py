"""What `detect` does between its arguments and its Result."""
