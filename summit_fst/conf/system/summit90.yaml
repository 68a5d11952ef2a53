# The 1990 system: gain control, the full boundary network, and perceptrons for phones and
# boundaries. The network's long segments come from the dendrogram under D*.
frontend:
  kind: auditory
  gain_control: true
segmentation:
  network: full
  metric: star
  prune_silence: true
  max_duration: 0.6
boundary:
  classifier: mlp
segment:
  measurements: 1989
  classifier: mlp
search:
  boundary_weight: 2.0
  segment_weight: 1.2
  duration_weight: 0.5
  word_penalty: -1.5
  phone_penalty: -0.75
training:
  segment_passes: 1
  context_passes: 0
