"""Who may have the tune. The command line reads this before it loads anything heavy."""

from __future__ import annotations

from rtsynth.errors import RtsynthError, did_you_mean

SINGING, INSTRUMENT = LEADS = ("singing", "instrument")


def find_lead(name: str) -> str:
    lead = str(name).strip().lower()
    if lead not in LEADS:
        raise RtsynthError(f'There is no lead "{name}".{did_you_mean(lead, LEADS)} Choose {" or ".join(LEADS)}.')
    return lead
