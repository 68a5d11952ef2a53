# Zue, Glass, Phillips and Seneff, 1989: the auditory model, the dendrogram, searched attributes
# and the two-layer classifier.
frontend:
  kind: auditory
segmentation:
  network: dendrogram
  max_duration: 0.6
boundary:
  classifier: heights
segment:
  measurements: 1989
  classifier: pairwise
phonology:
  corrective: true
search:
  beam: 18.0
  boundary_weight: 2.0
  segment_weight: 0.8
  duration_weight: 1.5
  phone_penalty: 0.0
  insertions: true
  deletions: true
training:
  segment_passes: 1
  context_passes: 0
