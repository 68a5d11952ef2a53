"""Trains the network that tells the near speaker from other sound."""
