"""Training the handwriting reader. `run.train_reader` is the way in."""
