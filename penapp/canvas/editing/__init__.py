"""What the canvas does, apart from how it looks. Nothing here imports pygame."""
