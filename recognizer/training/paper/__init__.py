"""Made-up photos of drawings on paper, and the training of the clean-up on them (`run.train_cleaner`)."""

from recognizer.training.paper.scene import Photo, photograph, photographed

__all__ = ["Photo", "photograph", "photographed"]
