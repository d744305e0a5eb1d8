"""The pen canvas. `editing` holds its logic and knows nothing of pygame; `window` shows it and feeds it events."""
