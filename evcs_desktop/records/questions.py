"""What a reader must ask, where a file can be read in more than one way."""

from collections.abc import Mapping

from ..errors import InputError
from ..model.wording import listed

Answers = Mapping[str, str]
"""By a question's topic, the key of the choice that was made."""


class AmbiguityError(InputError):
    """The window offers the choices. On the command line, the option named after the topic takes one."""

    def __init__(self, topic: str, question: str, choices: Mapping[str, str]) -> None:
        keys = [key if key.replace("-", "").isalnum() else f'"{key}"' for key in choices]
        super().__init__(f"{question} Say which with --{topic} {listed(keys, 'or', 12)}.")
        self.topic = topic
        self.question = question[:1].upper() + question[1:]
        self.choices = choices
        """By its key, the words for each."""


def answer(answers: Answers, topic: str, question: str, choices: Mapping[str, str]) -> str:
    """The key that was chosen. Raises AmbiguityError until one is."""
    given = answers.get(topic, "").strip().casefold()
    for key in choices:
        if key.strip().casefold() == given:
            return key
    raise AmbiguityError(topic, question, choices)
