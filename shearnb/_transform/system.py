"""What a transform is, apart from what it does. Coefficients need to know only this."""

from typing import Any

from .._runtime.types import Array, Key
from .._weights import unfold
from .settings import Settings


class ShearletSystem:
    """The settings and the tiles of a `ShearletTransform`."""

    _settings: Settings
    _workers: int | None

    def keys(self) -> list[Key]:
        """Every tile's (cone, scale j, shear s)."""
        return self._settings.tiling.keys()

    def tile_shape(self, key: Key) -> tuple[int, int]:
        return self._settings.tiling.tile(key).shape

    def orientation(self, key: Key) -> float:
        """The direction of the lines that excite a tile, in degrees in [0, 180).

        It is measured from the u axis (along a row) towards the v axis (down a column).
        """
        return self._settings.tiling.orientation(key)

    @property
    def shape(self) -> tuple[int, int]:
        """The image's height and width."""
        return self._settings.shape

    @property
    def grid_shape(self) -> tuple[int, int, int]:
        """(2, RN + 1, N + 1)."""
        return self._settings.grid.shape

    @property
    def oversampling(self) -> int:
        return self._settings.oversampling

    @property
    def dilation(self) -> int:
        return self._settings.dilation

    @property
    def tight(self) -> bool:
        return self._settings.tight

    @property
    def scales(self) -> range:
        """The scales j, from coarse to fine."""
        return self._settings.tiling.scales

    @property
    def weights(self) -> Array:
        """The weights w, as a new grid array."""
        return unfold(self._settings.compact_weights)


def settings_of(system: ShearletSystem) -> Settings:
    """The checked options of a transform, with its `grid` and `tiling`."""
    return system._settings


def options_of(system: ShearletSystem) -> dict[str, Any]:
    """The arguments that build the same transform again."""
    return {**system._settings.as_dict(), "workers": system._workers}
