"""A picture to ink: decoding, clean-up, thinning and line following."""
