"""Training a network over a pretrained encoder, and then the encoder with it."""
