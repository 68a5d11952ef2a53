"""The parts of the aligner: from a transcript and observations to timed phones."""
