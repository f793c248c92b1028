"""The six tables of Lee and Jeon (2025), run again and set beside the published figures."""
