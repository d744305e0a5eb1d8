"""The pygame window. Lengths are logical pixels unless they are said to be device pixels."""
