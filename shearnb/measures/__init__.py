"""The paper's quality measures [D1]–[D8]."""

from ._images import cartoon_image, edge_images, line_image, reference_atom

__all__ = ["cartoon_image", "edge_images", "line_image", "reference_atom"]
