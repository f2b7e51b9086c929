"""A scenario's `risk`: which network, what is known, and what counts as harm."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Self

from pydantic import Field, model_validator

from ...errors import note
from ...messages import Fault, Faults
from ..base import Frozen, Id, Positive
from .ahp import MOST_INCONSISTENT, Weighing, weigh
from .nodes import Node, event, network_faults

ZONE, DRONE = "zone", "drone"  # the nodes that a leg's zone and its drone give evidence on

_ILLUSTRATIVE = Path(__file__).parent / "illustrative.toml"


class Risk(Frozen):
    """Its probabilities are for a kilometre of flight. Without a `network`, they are made up."""

    network: tuple[Node, ...] | None = None
    evidence: dict[str, Id] = Field(default_factory=dict)
    outcomes: tuple[Id, ...] = ()
    judgements: tuple[tuple[Id, Id, Positive], ...] = ()

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        faults: list[Fault] = [
            (("network", *loc), text) for loc, text in network_faults(self.network or ())
        ]
        if self.network is not None and not self.outcomes:
            faults.append((("outcomes",), "name the nodes that count as harm."))
        if len(set(self.outcomes)) < len(self.outcomes):
            faults.append((("outcomes",), "a name is there twice. Keep one."))
        named = [("evidence", f"{name}={state}") for name, state in self.evidence.items()]
        for key, text in [*named, *(("outcomes", text) for text in self.outcomes)]:
            try:
                event(text, self.nodes)
            except ValueError as error:
                faults.append(((key,), str(error)))
        if faults:
            raise Faults(faults)
        try:
            self.weighing()
        except ValueError as error:
            raise Faults([(("judgements",), str(error))]) from None
        return self

    @property
    def nodes(self) -> dict[str, Node]:
        network = _illustrative().network if self.network is None else self.network
        return {node.id: node for node in network or ()}

    def states_of(self, name: str) -> tuple[str, ...]:
        """Empty if the network has no such node."""
        node = self.nodes.get(name)
        return node.states if node else ()

    def weighing(self) -> Weighing:
        """Return the outcomes' weights. Without judgements, the user's outcomes weigh the same."""
        if self.judgements:
            return weigh(self.outcomes or _illustrative().outcomes, self.judgements)
        if self.outcomes:
            return Weighing(dict.fromkeys(self.outcomes, 1 / len(self.outcomes)), 0.0)
        return _illustrative().weighing()

    def warn_if_inconsistent(self) -> None:
        if self.judgements and (ratio := self.weighing().consistency_ratio) > MOST_INCONSISTENT:
            note(
                f"risk, judgements: their consistency ratio is {ratio:.2f}, which is above "
                f"{MOST_INCONSISTENT}. They contradict each other, so the weights are doubtful."
            )


@cache
def _illustrative() -> Risk:
    return Risk(**tomllib.loads(_ILLUSTRATIVE.read_text(encoding="utf-8"))["risk"])
