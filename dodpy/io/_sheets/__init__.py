"""Sample sheets: loading one, and matching it to the samples."""
