"""A request says when its work is large, so that a host which many pages share can ask it to come back later."""

from cellweb.live.run import LiveRun
from cellweb.model.schema import Model

LARGE_REQUEST = 200_000  # bytes
_MOST_SITES_SEEDED, _MOST_CHANGES, _MOST_LISTED_SITES = 2_500_000, 2000, 20_000


class Wait(Exception):
    """Nothing was done, and the page should send the same request again."""


def is_large(model: Model) -> bool:
    listed = sum(len(placement.region.sites or []) for placement in model.seeding if placement.region)
    seeded = model.lattice.sites * (1 + len(model.seeding))
    return seeded > _MOST_SITES_SEEDED or len(model.schedule) > _MOST_CHANGES or listed > _MOST_LISTED_SITES


class Claim:
    """One request's claim to the host's time. This one is for a host that has a single page, and is never refused."""

    run: LiveRun | None = None  # that the request is changing

    def make(self, large: bool) -> None:
        """May raise Wait."""

    def check(self, run: LiveRun) -> None:
        """May raise Wait, while another request does large work on this run."""
