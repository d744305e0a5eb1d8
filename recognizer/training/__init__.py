"""Training of the learned scores, and the drawings that it learns from."""
