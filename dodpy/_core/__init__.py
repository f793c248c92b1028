"""The mathematics: pure NumPy on Gram matrices, with no pandas and no files."""
