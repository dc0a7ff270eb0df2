"""The terminal dashboard: what the engine hears, and keys to change what it plays."""

from rtsynth.live.dashboard.app import run_dashboard

__all__ = ["run_dashboard"]
