"""The tile engine's measures of a set, as the painter offers them. Importing this loads kernels."""

from texstudio.engines.tiles.analysis.inspection import CapacityReport, report_capacity
from texstudio.engines.tiles.analysis.tuning import tune

__all__ = ["CapacityReport", "report_capacity", "tune"]
