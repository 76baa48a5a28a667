"""Many runs, on one machine or many."""

from .running import Campaign, Failure, grid, run_campaign

__all__ = ["Campaign", "Failure", "grid", "run_campaign"]
