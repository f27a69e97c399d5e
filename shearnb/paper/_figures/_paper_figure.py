"""The class of the paper's figures. Only this file imports matplotlib at its top."""

import io

import matplotlib.figure

from . import default_style


class Figure(matplotlib.figure.Figure):
    """A figure that keeps the default style, and that a notebook shows without any set-up."""

    # Matplotlib reads some of its style, such as fonts and ticks, only when it draws or saves.
    draw = default_style()(matplotlib.figure.Figure.draw)
    get_tightbbox = default_style()(matplotlib.figure.Figure.get_tightbbox)
    savefig = default_style()(matplotlib.figure.Figure.savefig)

    def _repr_png_(self) -> bytes:
        """IPython calls this, unless ``%matplotlib inline`` has given it a way of its own."""
        file = io.BytesIO()
        self.savefig(file, format="png")
        return file.getvalue()
