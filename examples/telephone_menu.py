"""A switchboard that asks whom the caller wants, and puts the call through.

Usage: python telephone_menu.py CALL.wav
"""

import sys

import soundfile

from summit_fst import Event, Recognizer, Stream, Utterance

# Each name's extension. The first two sound the same.
PEOPLE = {"Ann Lee": "101", "Anne Leigh": "102", "Maria Garcia": "103", "the operator": "0"}
DEPARTMENTS = {"101": "sales", "102": "accounts", "103": "support", "0": "reception"}
GRAMMAR = """#JSGF V1.0;
grammar switchboard;
public <request> = [(i'd like | i want) to (speak | talk) to] $person {extension} [please];
"""
TRIES = 3
PATIENCE = 5  # seconds of silence after a prompt


class Line:
    """Stands in for the telephone: the caller is a recording, and the prompts are printed."""

    def __init__(self, path: str) -> None:
        self._samples, self.rate = soundfile.read(path, dtype="int16")
        self._position = self._prompt_end = 0

    def read(self) -> bytes:
        """The caller's next 20 ms, or nothing once they have hung up."""
        chunk = self._samples[self._position : self._position + self.rate // 50]
        self._position += len(chunk)
        return chunk.tobytes()

    def play(self, prompt: str) -> float:
        """Starts the prompt, and gives its length in seconds without waiting for its end."""
        print(prompt)
        seconds = 0.3 * len(prompt.split())
        self._prompt_end = self._position + round(seconds * self.rate)
        return seconds

    def stop_prompt(self) -> None:
        if self._position < self._prompt_end:
            print("[prompt stopped]")
        self._prompt_end = 0

    def transfer(self, extension: str) -> None:
        print(f"[transferred to {extension}]")

    def hang_up(self) -> None:
        print("[hung up]")


class Menu:
    """One call. Any number of calls can share the recognizers."""

    def __init__(self, line: Line, names: Recognizer, yes_no: Recognizer) -> None:
        self._line, self._names, self._yes_no = line, names, yes_no
        self._stream = Stream(names, line.rate)

    def run(self) -> None:
        try:
            if extension := self.choose_extension():
                self._line.transfer(extension)
                return
            self._line.play("Please call again later. Goodbye.")
        except EOFError:
            pass
        self._line.hang_up()

    def choose_extension(self) -> str | None:
        opening = "Hello."
        for _ in range(TRIES):
            answer = self.ask(f"{opening} Say a name, or press 0 for the operator.", self._names)
            if answer.status == "match":
                return answer.slots["extension"]
            if answer.status == "dtmf" and answer.text == "0":
                return "0"
            for name, extension in candidates(answer):
                if self.confirm(f"Do you mean {name} in {DEPARTMENTS[extension]}?"):
                    return extension
            opening = "I heard nothing." if answer.status == "no_input" else "Let's try again."
        return None

    def confirm(self, question: str) -> bool:
        """Only a clear yes counts."""
        answer = self.ask(f"{question} Say yes or no, or press 1 or 2.", self._yes_no)
        if answer.status == "dtmf":
            return answer.text == "1"
        return answer.status == "match" and answer.slots["answer"] == "yes"

    def ask(self, prompt: str, recognizer: Recognizer) -> Utterance | Event:
        """Gives the answer, a key or "no_input". Raises EOFError if the caller hangs up."""
        self._stream.ask(recognizer, timeout=self._line.play(prompt) + PATIENCE)
        has_begun = False  # An utterance that ends before then began before this question.
        while chunk := self._line.read():
            for heard in self._stream.feed(chunk):
                if heard.status == "speech":
                    self._line.stop_prompt()
                    has_begun = True
                elif has_begun or isinstance(heard, Event):
                    self._line.stop_prompt()
                    return heard
        raise EOFError


def candidates(answer: Utterance | Event) -> list[tuple[str, str]]:
    """The names and extensions that are worth confirming, where only the slot is in doubt."""
    if isinstance(answer, Event) or {doubt.reason for doubt in answer.doubts} != {"ambiguous"}:
        return []
    people = (other.entities[0] for other in answer.alternatives[:2])
    return [(person.text, str(person.value)) for person in people]


def recognizers() -> tuple[Recognizer, Recognizer]:
    names = Recognizer(GRAMMAR, classes={"person": PEOPLE}, nbest=3, settings={"stream.dtmf": True})
    return names, Recognizer("yes_no")


if __name__ == "__main__":
    Menu(Line(sys.argv[1]), *recognizers()).run()
