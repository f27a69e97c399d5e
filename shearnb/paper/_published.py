"""The paper's tables, digit for digit. They are compared with, and never computed from."""

ONLY_COLUMN = "value"

Printed = dict[tuple[str, str], str | None]  # by (row, column); None where the paper has N/A


def _row(name: str, columns: str, values: str) -> Printed:
    pairs = zip(columns.split(), values.split(), strict=True)
    return {(name, column): None if value == "N/A" else value for column, value in pairs}


def _choices(*rows: str) -> Printed:
    cells: Printed = {}
    for choice, values in enumerate(rows, start=1):
        cells |= _row(f"Choice {choice}", "32 64 128 256 512", values)
    return cells


def _named(**values: str) -> Printed:
    return {(name, ONLY_COLUMN): value for name, value in values.items()}


PUBLISHED: dict[int, Printed] = {
    1: _choices(
        "4.3e-3 2.6e-3 2.2e-3 1.4e-3 9.3e-4",
        "4.2e-3 4.0e-3 1.8e-3 1.5e-3 8.8e-4",
        "9.8e-3 6.2e-3 3.4e-3 2.1e-3 N/A",
    ),
    2: _choices(
        "2.4e-3 1.6e-3 1.1e-3 5.2e-4 2.2e-4",
        "2.8e-3 1.2e-3 8.3e-4 3.9e-4 1.5e-4",
        "5.6e-3 2.8e-3 2.2e-3 9.1e-4 N/A",
    ),
    3: _choices(
        "1.328 1.483 1.621 1.726 1.834",
        "1.379 1.503 1.621 1.731 1.833",
        "1.760 1.887 2.001 2.104 N/A",
    ),
    4: _row("c0_max", "-1 0 1 2 3 4 5", "0.160 0.098 0.068 0.038 0.018 0.013 2.6e-3")
    | _row("c1_max", "-1 0 1 2 3 4 5", "0.149 0.048 0.007 1.9e-3 4.8e-4 2.3e-4 2.4e-5"),
    5: _named(
        M_alg="6.6e-16",
        M_isom1="9.3e-4",
        M_isom2="1.834",
        M_isom3="3.3e-7",
        M_tight1="9.9e-4",
        M_tight2="3.8e-7",
    ),
    6: _named(
        M_decay1="-1.920", M_supp="5.5e-5", M_decay2="-3.257", M_smooth1="1.319", M_smooth2="0.734"
    ),
    7: _row("M_shear", "1 2 3 4", "1.6e-5 1.8e-4 0.002 0.003"),
    8: _named(
        M_speed1="1.156", M_speed2="9.3e-6", M_speed3="280.560", M_geo1="-1.358", M_geo2="-2.032"
    ),
    9: _row("M_thres1", "2 4 6 8 10", "1.5e-8 7.2e-8 2.5e-5 0.001 0.007")
    | _row("M_thres2", "0.001 0.011 0.021 0.031 0.041", "0.005 0.039 0.078 0.113 0.154")
    | _row("M_quant", "8 7.5 7 6.5 6", "0.034 0.047 0.057 0.071 0.109"),
}
