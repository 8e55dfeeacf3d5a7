"""The economies that more than one chapter uses. Each function returns a calibrated `Model`."""

from saddlepath.economies.rbc import real_business_cycle

__all__ = ["real_business_cycle"]
