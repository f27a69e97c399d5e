"""The nine tables and eleven figures of the paper, computed afresh at its full sizes.

A table function returns a `Table`, which shows the published values beside ours. A figure function
returns a matplotlib Figure, which ignores the style in use and which pyplot knows nothing of. The
command ``shearnb reproduce`` writes them all to files.
"""

from .._runtime.public import public as _public
from ._cell import Cell
from ._figures._flowcharts import figure7
from ._figures._geometry import figure1, figure2, figure3, figure5
from ._figures._ingredients import figure4, figure8, figure9
from ._figures._lines import figure6, figure10, figure11
from ._measure_tables import table4, table5, table6, table7, table8, table9
from ._table import Table
from ._weight_tables import table1, table2, table3

__all__ = [
    "Cell",
    "Table",
    "figure1",
    "figure2",
    "figure3",
    "figure4",
    "figure5",
    "figure6",
    "figure7",
    "figure8",
    "figure9",
    "figure10",
    "figure11",
    "table1",
    "table2",
    "table3",
    "table4",
    "table5",
    "table6",
    "table7",
    "table8",
    "table9",
]

for _name in __all__:  # pickles must name the path that lasts
    _public(globals()[_name], __name__)
