"""How results show in a notebook."""

from importlib import import_module


class Displayed:
    def _repr_html_(self) -> str:
        # Notebooks ask the result itself, so this one call has to go up a layer, to the reports.
        html: str = import_module("...reports.html.notebook", __package__).notebook_html(self)
        return html
