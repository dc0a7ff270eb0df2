"""The kinds of value that presets and configs share."""

from __future__ import annotations

from typing import Annotated

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from rtsynth.files.yaml_document import with_decimal_point


def _one_line(text: str) -> str:
    """Text is printed in tables and messages, so it carries no line breaks or terminal codes."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


Number = Annotated[float, BeforeValidator(with_decimal_point)]
Text = Annotated[str, Field(max_length=1000), AfterValidator(_one_line)]


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


def whole(lowest: int, highest: int, word: str | None = None) -> BeforeValidator:
    """A whole number in this range, or `word` for none."""

    def read(value: object) -> int | None:
        text = str(value).strip().lower()
        if text == word:
            return None
        if not (text.isdecimal() and len(text) <= len(str(highest)) + 1 and lowest <= int(text) <= highest):
            raise ValueError(
                f"should be a whole number from {lowest} to {highest}" + (f', or "{word}"' if word else "")
            )
        return int(text)

    return BeforeValidator(read)


def known_format(newest: int) -> AfterValidator:
    """Every format from 1 to `newest` opens."""

    def check(number: int) -> int:
        if not 1 <= number <= newest:
            known = " or ".join(map(str, range(1, newest + 1)))
            raise ValueError(f"should be {known}; a later format needs a newer rtsynth")
        return number

    return AfterValidator(check)
