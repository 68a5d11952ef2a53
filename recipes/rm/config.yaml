# As for AN4, which is the nearest corpus that these could be chosen on.
boundary:
  projection: lda
  min_count: 40
segment:
  projection: lda
  context_count: 100
selection:
  threshold: 1.5  # LDA spreads the Gaussians further apart than PCA.
training:
  speeds: [0.9, 1.0, 1.1]
  dev_share: 0.1
  pass_hours: 5
