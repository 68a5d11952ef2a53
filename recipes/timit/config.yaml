boundary:
  projection: lda
segment:
  projection: lda
  context_count: 150
phonology:
  rules: none  # The transcripts are already what was said.
  optional_silence: false  # Silence is one of the labels.
segmentation:
  max_gap: 0.04
selection:
  threshold: 1.5  # LDA spreads the Gaussians further apart than PCA.
training:
  segment_passes: 1
