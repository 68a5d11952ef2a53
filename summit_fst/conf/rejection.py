"""When the best sentence is turned down."""

from dataclasses import dataclass

from summit_fst.conf.setting import setting


@dataclass
class RejectionConfig:
    enabled: bool = setting(True, "judge whether each word was said, and nothing else")
    threshold: float = setting(0.3, "a result with less confidence is no_match", least=0, most=1)
    free_text_margin: float = setting(
        6.0, "how much better dictation must do to overrule a sentence with free text"
    )
    second_opinion: bool = setting(False, "english-large hears a doubtful command again")
    near_voice: bool = setting(
        True, "hear only the near speaker, if the model can tell who that is"
    )
    wake_phrases: list[str] = setting(
        ["hey jarvis", "okay nabu", "hey mycroft", "alexa"],
        "what may come before a sentence, or be cut short by the start of a recording",
    )
    negations: list[str] = setting(
        ["don't", "not", "never"], "words that no pause parts from the sentence after them"
    )
    courtesies: list[str] = setting(
        ["please", "okay", "thanks", "thank you"], "what may be said besides a grammar's sentence"
    )
