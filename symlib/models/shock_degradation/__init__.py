"""Lévy strength under Fréchet shocks."""

from symlib.models.shock_degradation.model import ShockDegradation

__all__ = ["ShockDegradation"]
