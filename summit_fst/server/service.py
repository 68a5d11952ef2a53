"""All that the protocols share."""

from summit_fst.errors import SummitError
from summit_fst.server.admission import Admission
from summit_fst.server.assist.handover import Handover
from summit_fst.server.grammars import Grammars, Offer
from summit_fst.server.history import Entry, History
from summit_fst.server.options import Options
from summit_fst.server.workers.compiling import Compiled
from summit_fst.server.workers.pool import Workers
from summit_fst.server.workers.recognizing import Heard, load_spotter

MOST_SENTENCES = 20  # that a client may ask for


class Service:
    def __init__(self, options: Options) -> None:
        self.options, self.limits = options, options.limits
        self.workers = Workers(options)
        self.grammars = Grammars(options, self.workers)
        self.admission = Admission(options.limits)
        self.history = History(options.history, options.keep_audio)
        self.handover = Handover()
        self.keywords: tuple[str, ...] = ()
        self.home_state: str | None = None  # how the link to Home Assistant fares, if there is one

    async def start(self) -> None:
        await self.grammars.start()
        if keywords := self.options.keywords:
            for worker in self.workers.shared:
                self.keywords = await worker.call_long(load_spotter, self.options.setup, keywords)

    def note_refusal(self, client: str, error: SummitError) -> None:
        self.history.add(Entry(client, note=f"Refused: {error}"))

    def note_recording(
        self,
        client: str,
        offer: Offer,
        compiled: Compiled,
        heard: Heard,
        note: str = "",
        file: str = "",
    ) -> None:
        result, seconds, peak, sound = heard
        self.history.add(
            Entry(client, offer.name, result, note, seconds, peak, sound, compiled, file)
        )
