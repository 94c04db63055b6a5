"""A solved plan: a roster, and the controllers that may add to it."""

from dataclasses import dataclass

from simed.errors import InputError
from simed.model.control import Controller
from simed.model.roster import Roster
from simed.model.terms import ExtensionTerms, SurgeTerms


@dataclass(frozen=True)
class Plan:
    roster: Roster
    controllers: tuple[Controller, ...] = ()

    def __post_init__(self) -> None:
        extending = sum(controller.extension is not None for controller in self.controllers)
        calling = sum(controller.surge is not None for controller in self.controllers)
        if extending > 1 or calling > 1:
            action = "extend shifts" if extending > 1 else "call physicians in"
            raise InputError(
                f"two policies {action}. Keep one, and give the other a plan of its own."
            )

    @property
    def extension(self) -> ExtensionTerms | None:
        return next((each.extension for each in self.controllers if each.extension), None)

    @property
    def surge(self) -> SurgeTerms | None:
        return next((each.surge for each in self.controllers if each.surge), None)
