# Applied over config.yaml for this system alone.
training:
  speeds: [1.0]  # As in the paper, and at a third of the cost.
