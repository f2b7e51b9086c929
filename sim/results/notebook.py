"""The calls that a result passes up, to the reports and the studies."""

from importlib import import_module
from typing import Any


class Displayed:
    def _repr_html_(self) -> str:
        # Notebooks ask the result itself, so this one call has to go up a layer, to the reports.
        html: str = import_module("...reports.html.notebook", __package__).notebook_html(self)
        return html


def measured_advice(result: Any) -> list[dict[str, Any]]:
    """Flying the day again takes its policy, which the simulator knows nothing of."""
    module = import_module("...studies.questions.advice", __package__)
    advice: list[dict[str, Any]] = module.advice_for(result)
    return advice
