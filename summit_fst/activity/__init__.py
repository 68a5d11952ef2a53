"""Voice activity detection: when the near speaker talks, and when others do."""
