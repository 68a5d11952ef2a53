"""A WebSocket's binary messages as 16-bit mono samples, whether they are raw or a WAV file."""

from summit_fst.formats.audio.piped import AudioParser, Layout
from summit_fst.formats.audio.samples import Mixer, full_scale
from summit_fst.server.workers.sound import Sound

_NAME = "the audio"
_REMEDY = "Send raw 16-bit samples or a WAV file of PCM, or post the file to /recognize."


class IncomingAudio:
    def __init__(self, rate: int) -> None:
        """`rate` holds until a WAV header gives another."""
        self._raw, self._is_paused = Layout.raw(rate), False
        self._parser = AudioParser(_NAME, self._raw, _REMEDY)
        self._mixer: Mixer | None = None

    @property
    def rate(self) -> int:
        return self._parser.layout.rate

    def samples(self, message: bytes) -> bytes:
        if self._is_paused and message:
            self._is_paused = False
            if message.startswith((b"RIFF", b"RF64")) or not self._parser.has_header:
                self._parser, self._mixer = AudioParser(_NAME, self._raw, _REMEDY), None
        data, layout = b"".join(self._parser.feed(message)), self._parser.layout
        if not data or layout == Layout.raw(layout.rate):
            return data
        self._mixer = self._mixer or Mixer(layout.rate)
        mono = bytearray()
        for block in layout.blocks(data):
            scaled = self._mixer.mono(block / full_scale(block, _NAME))
            mono += Sound.of_floats(scaled, layout.rate).samples.astype("<i2").tobytes()
        return bytes(mono)

    def pause(self) -> None:
        """The client asks for its result. The same file may then go on, or another begin."""
        if self._parser.is_in_header:
            list(self._parser.finish())  # It refuses a header that is cut short.
        self._is_paused = True
