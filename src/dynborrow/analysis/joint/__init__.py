"""A second route to every posterior: emcee on the full joint model, with no quadrature at all."""

from dynborrow.analysis.joint.sampling import Sampled, sample_joint

__all__ = ["Sampled", "sample_joint"]
