# The default model, which goes on from the first network: these apply over config.yaml.
network:
  epochs: 0.8
  later_epochs: [1.0]
  learning_rate: 0.001
search:
  boundary_weight: 0.31
  segment_weight: 0.62
  phone_penalty: 0.1
  lookahead_active: 1000
rejection:
  threshold: 0.22
  second_opinion: true
