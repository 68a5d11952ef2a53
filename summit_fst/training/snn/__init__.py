"""Training the segmental neural nets of 1993, and the weights that join their scores."""
