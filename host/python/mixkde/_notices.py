"""What a call has to say beside its result."""

import warnings
from collections.abc import Iterable, Sequence
from typing import Any, Literal, NamedTuple

from mixkde._library import MixkdeWarning
from mixkde._structs import Record

Severity = Literal["note", "warning"]
_SEVERITIES: tuple[Severity, ...] = ("note", "warning")


class Notice(NamedTuple):
    """A warning says that a number may be wrong or that something was left out; a note is only worth knowing.

    `code` names its kind, and stays the same where `text` may change. `subject` is the column that it is about, and
    `option` the keyword that settles it.
    """

    code: str
    text: str
    severity: Severity = "warning"
    subject: str | None = None
    group: int | None = None
    option: str | None = None
    figures: tuple[float, ...] = ()


def copy_notices(records: Any, count: int) -> list[Notice]:
    return [
        Notice(
            each.code.decode(),
            each.text.decode(errors="replace"),
            _SEVERITIES[each.severity],
            each.subject and each.subject.decode(errors="replace"),
            each.group or None,
            each.option and each.option.decode().replace("-", "_"),
            tuple(each.figures[: each.figure_count]),
        )
        for each in records[:count]
    ]


def as_records(notices: Sequence[Notice]) -> Any:
    """For the library, of notices that have no group or figures."""

    def encoded(text: str | None) -> bytes | None:
        return None if text is None else text.encode(errors="replace")

    return (Record * len(notices))(
        *(
            Record(
                code=encoded(each.code),
                severity=_SEVERITIES.index(each.severity),
                subject=encoded(each.subject),
                option=encoded(each.option),
                text=encoded(each.text),
            )
            for each in notices
        )
    )


def warn_of(notices: Iterable[Notice], stacklevel: int) -> None:
    """Issues those that are warnings, each with its record as `notice`. `stacklevel` is as the caller would give it."""
    for notice in notices:
        if notice.severity == "warning":
            warning = MixkdeWarning(notice.text)
            vars(warning)["notice"] = notice
            warnings.warn(warning, stacklevel=stacklevel + 1)
