"""What the view of every procedure's result offers."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import Any, ClassVar, Generic, TypeVar

from labsite.calibrations.presentation.certified import CertifiedView
from labsite.calibrations.presentation.grid import Table
from labsite.calibrations.presentation.plots import Chart
from uncertainty.calibration.types import CertifiedResults
from uncertainty.messages import Message, verbatim
from uncertainty.results.base import BaseResult

Shown = TypeVar("Shown", bound=BaseResult)


class ResultView(ABC, Generic[Shown]):
    template: ClassVar[str]

    def __init__(
        self,
        result: Shown,
        certified: CertifiedResults | None = None,
        document: Mapping[str, Any] | None = None,
    ) -> None:
        self.result = result
        self.certified = certified
        self.document = document or {}
        self.stated = None
        if certified:
            self.stated = CertifiedView(certified, self.descriptions.get(certified.level_symbol, ""))

    @cached_property
    def descriptions(self) -> dict[str, Message]:
        """What the document's author says that each name means."""
        named = {**self.document.get("inputs", {}), **self.document.get("outputs", {})}
        return {
            name: verbatim(given["description"]) for name, given in named.items() if given.get("description")
        }

    @property
    def notices(self) -> list[Message]:
        own = self.result.notices
        return [*own, *(n for n in (self.certified.notices if self.certified else []) if n not in own)]

    @cached_property
    def charts(self) -> dict[str, Chart]:
        return {chart.name: chart for chart in self.list_charts()}

    def list_charts(self) -> list[Chart]:
        return []

    @abstractmethod
    def sheets(self) -> list[Table[Any]]:
        """The tables of an export, in full."""
