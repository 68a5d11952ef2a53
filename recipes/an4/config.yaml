# Chosen on speakers of the training part.
boundary:
  projection: lda
  min_count: 40
segment:
  projection: lda
  context_count: 50  # The paper's 250 suits fifty times as much speech.
selection:
  threshold: 1.5  # LDA spreads the Gaussians further apart than PCA.
snn:
  gender: false  # The women are too few for nets of their own.
training:
  speeds: [0.9, 1.0, 1.1]
  discriminative_passes: 4
  dev_share: 0.2
