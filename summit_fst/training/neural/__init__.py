"""Training the acoustic network, in torch."""
