"""Usage: sphinx.py default|wide grammar=PATH|lm=PATH FILE...   PocketSphinx, a line a recording."""

import sys

import pocketsphinx
import soundfile

BEAMS = {"default": {}, "wide": {"beam": 1e-80, "pbeam": 1e-80, "wbeam": 1e-60, "bestpath": False}}

beams, language, *files = sys.argv[1:]
key, _, path = language.partition("=")
options = {"jsgf" if key == "grammar" else "lm": path, **BEAMS[beams]}
sphinx = pocketsphinx.Decoder(loglevel="FATAL", **options)
for file in files:
    sphinx.start_utt()
    sphinx.process_raw(soundfile.read(file, dtype="int16")[0].tobytes(), full_utt=True)
    sphinx.end_utt()
    print(getattr(sphinx.hyp(), "hypstr", ""))
