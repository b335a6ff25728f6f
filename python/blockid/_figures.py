"""Figures, which show themselves in a notebook."""

from . import _arguments, _blockid
from ._types import Path


class Figure:
    """One figure. `svg` is its text, and `caption` says how to read it."""

    def __init__(self, svg: str, caption: str = "") -> None:
        self.svg, self.caption = svg, caption

    def save(self, path: Path, *, force: bool = False) -> None:
        """As SVG, PNG or PDF, by the path's extension."""
        _blockid.save_picture(self.svg, _arguments.path("path", path), bool(force))

    def _repr_html_(self) -> str:
        import base64
        import html

        # As an image, since figures that stand in one page would share their ids.
        encoded = base64.b64encode(self.svg.encode()).decode()
        caption = f'<p class="tex2jax_ignore mathjax_ignore">{html.escape(self.caption)}</p>'
        return f'<img src="data:image/svg+xml;base64,{encoded}">{caption}'

    def __repr__(self) -> str:
        return "<blockid.Figure>"


class Figures(dict[str, Figure]):
    """Figures by name."""

    def save(self, folder: Path, kind: str = "png", *, force: bool = False) -> None:
        """Each as `folder/NAME.png`, or with the kind `svg` or `pdf`."""
        for name, figure in self.items():
            figure.save(f"{_arguments.path('folder', folder)}/{name}.{kind}", force=force)

    def _repr_html_(self) -> str:
        return "\n".join(figure._repr_html_() for figure in self.values())
