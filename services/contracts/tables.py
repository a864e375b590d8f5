"""What the kinds that take spreadsheets share."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from pydantic import Field, StrictStr, TypeAdapter

from services.contracts.base import Input, Name, validated
from services.contracts.contract import Contract
from services.formats.table import Layout, blaming
from services.formats.text import decode
from services.model.errors import InputError, quoted


class TableOptions(Input):
    """These say how to read CSV and xlsx files, and mean nothing for a problem in JSON."""

    columns: dict[Name, Name] = Field({}, description="The heading for a role, such as `name`, or for `table.role`.")
    decimal: Literal[".", ","] | None = Field(None, description="The decimal mark, where a file does not show it.")
    dates: Literal["dmy", "mdy"] | None = Field(None, description="The order in a date, where a file does not show it.")
    sheets: list[StrictStr] = Field(
        [], max_length=2, description="The titles of a workbook's sheets, one for each table."
    )

    @property
    def layout(self) -> Layout:
        return Layout(self.columns, self.decimal, self.dates, self.sheets)


@dataclass(frozen=True, kw_only=True)
class TableContract(Contract):
    """In place of `from_files`, `from_tables` builds the problem from the files' bytes and the job's options.

    `roles` has the name of each file that it takes, with the roles that the option `columns` may give to its columns.
    """

    from_tables: Callable[[Mapping[str, bytes], Any], dict[str, Any]]
    roles: Mapping[str, Sequence[str]] = field(default_factory=dict)

    @property
    def parts(self) -> tuple[str, ...]:
        """The names of its two files, if it takes two."""
        return tuple(self.roles) if len(self.roles) > 1 else ()

    def problem_from(self, files: Mapping[str, bytes], options: object) -> dict[str, Any]:
        """A caller that knows only the order of two files sends them under the names that `allocate` gives them."""
        if self.parts and files.keys() == {"lots", "accounts"}:
            files = dict(zip(self.parts, (files["lots"], files["accounts"]), strict=True))
        return self.from_tables(files, validated(TypeAdapter(self.options), options or {}, "options"))


def problem_from_files(contract: Contract, files: Mapping[str, bytes], options: object) -> dict[str, Any]:
    if isinstance(contract, TableContract):
        return contract.problem_from(files, options)
    texts = {}
    for name, data in files.items():
        with blaming(name):
            texts[name] = decode(data)
    return contract.from_files(texts)


def distinct_names(table: str, names: Iterable[str | None]) -> list[str]:
    """The entries of `items` that have no name are item1, item2 and so on, by their place."""
    found: dict[str, None] = {}
    for index, given in enumerate(names):
        if (name := given or f"{table.removesuffix('s')}{index + 1}") in found:
            raise InputError(f"the name {quoted(name)} is used twice", field=f"problem.{table}[{index}].name")
        found[name] = None
    return list(found)
