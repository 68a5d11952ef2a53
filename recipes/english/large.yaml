# english-large: these apply over the preset `pretrained` and config.yaml.
network:
  copies: 1
  epochs: 2.5
  later_epochs: [0.35]
  encoder_epochs: 1.25
  average_rounds: false
  learning_rate: 0.003
  landmark_threshold: 0.02
search:
  beam: 20
  boundary_weight: 0.25
  segment_weight: 0.5
  word_penalty: 2.1
  phone_penalty: 0.0
  lookahead_active: 2000
rejection:
  threshold: 0.22
