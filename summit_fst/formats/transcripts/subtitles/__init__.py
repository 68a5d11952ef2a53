"""Subtitles and lyrics: reading them, mending their times, and making new ones."""
