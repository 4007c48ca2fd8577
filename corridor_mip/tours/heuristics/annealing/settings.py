"""What steers the annealing. Near these values the routes hardly change."""

from typing import NamedTuple


class Settings(NamedTuple):
    # Temperatures, as shares of what a small change of the route typically costs.
    hot: float = 2.0  # the route melts
    warm: float = 0.3  # it keeps its overall shape
    cold: float = 0.06  # little is gained below it
    prize_scale: float = 0.35  # of a typical lost prize; hotter runs all settle in one region
    late_scale: float = 0.06  # of what a typical arc's delay costs all late stops after it

    # Prices for arcs that the objective does not count. Short arcs leave room for gains.
    finish_guide: float = 0.1  # beside the finish time, which most moves leave as it is
    prize_guide: float = 0.1  # of a typical prize, for a typical arc
    late_guide: float = 0.1  # of a typical late cost

    # Limits are passed at prices, which rise as fast as they fall.
    price_rate: float = 1.002  # per change
    price_rate_in_python: float = 1.03  # where a run has few changes
    first_warp_price: float = 4.0  # in hot scales for a typical arc
    stuck: float = 10.0  # at so many times its lowest price of warp, a run goes back to its best
    length_give: float = 80.0  # in typical arcs; with few, no region can be traded for another
    time_give: float = 20.0

    neighbours: int = 100  # from which a large change takes its stops
    nearest: int = 12  # from which a small move takes its other stop
    longest_stretch: int = 200  # of a descent's move
    most_removed: int = 30  # on a working day, where putting a stop back takes longer
    fewest_most_removed: int = 15  # otherwise it follows how far a stop can move,
    removed_per_place: float = 0.45  # since pickups and deliveries need large changes
    descent_percent: int = 30

    # The share of the effort that goes to small moves. They cannot open a new region.
    moves_with_prizes: float = 0.3
    moves_without_prizes: float = 0.9
    moves_with_precedences: float = 0.2  # under plain windows they gain nothing beside the descent
    along_percent: int = 50  # of the moves under times, where near in time matters as much

    storms: int = 4  # the most regions whose prizes are changed in the hot part of a stirred run
    storm_share: float = 0.4  # of that run


SETTINGS = Settings()
