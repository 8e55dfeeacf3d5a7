"""The economies that more than one chapter uses. Each function returns a calibrated `Model`."""

from saddlepath.economies.rbc import real_business_cycle
from saddlepath.economies.sticky_prices import new_keynesian

__all__ = ["new_keynesian", "real_business_cycle"]
