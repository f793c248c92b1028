"""Tables of any make: where their names, annotations and values are."""
