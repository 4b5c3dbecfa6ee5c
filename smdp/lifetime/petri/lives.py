"""Many lives of a net, and the check that each one's tokens add up."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from smdp.inputs.errors import InputError
from smdp.inputs.settings import HOURS_PER_YEAR
from smdp.lifetime.petri import token_game
from smdp.lifetime.petri.net import Net
from smdp.lifetime.petri.wiring import Wiring, wire
from smdp.numerics.arrays import FloatArray, IntArray
from smdp.numerics.sampling import stream


@dataclass(frozen=True)
class Lives:
    """Independent lives of a net. Places and transitions are in the order written.

    `place` and `transition` give the column of a name in these arrays.
    """

    net: Net
    """The net that was played."""
    times: FloatArray
    """Hours at which the marking was looked at; the last is the end of the life."""
    firings: IntArray
    """Firings, by life and transition."""
    final_marking: IntArray
    """Tokens at the end, by life and place."""
    token_hours: FloatArray
    """Tokens multiplied by hours, by life and place."""
    marked_hours: FloatArray
    """Hours with at least one token, by life and place."""
    first_marked: FloatArray
    """Hour at which a token first arrived, by life and place; infinite if none did."""
    marked: IntArray
    """Number of lives with at least one token, by time and place."""
    yearly_cost: FloatArray = field(default_factory=lambda: np.empty((0, 0)))
    """Cost in each whole year of 8,760 hours, by life and year; empty unless `by_year` was asked for."""

    def place(self, name: str) -> int:
        """The column of a place in the arrays by place."""
        return list(self.net.places).index(name)

    def transition(self, name: str) -> int:
        """The column of a transition in the arrays by transition."""
        return list(self.net.transitions).index(name)

    @property
    def reached(self) -> IntArray:
        """Number of lives in which a token has arrived so far, by time and place."""
        first = np.sort(self.first_marked, axis=0)
        return np.column_stack([np.searchsorted(hours, self.times, side="right") for hours in first.T])

    @property
    def firing_cost(self) -> FloatArray:
        """Cost of the firings, by life and transition."""
        return self.firings * np.array([transition.cost for transition in self.net.transitions.values()])

    @property
    def holding_cost(self) -> FloatArray:
        """Cost of the hours in which tokens were held, by life and place."""
        rates = np.array([(p.cost_per_hour, p.cost_per_token_hour) for p in self.net.places.values()])
        return self.marked_hours * rates[:, 0] + self.token_hours * rates[:, 1]

    @property
    def cost(self) -> FloatArray:
        """Each life's whole cost."""
        return self.firing_cost.sum(axis=1) + self.holding_cost.sum(axis=1)


def simulate_net(
    net: Net,
    hours: float,
    lives: int,
    *,
    seed: int = 0,
    points: int = 1,
    block: int = 0,
    by_year: bool = False,
) -> Lives:
    """Simulate many independent lives of a stochastic Petri net.

    Each transition has its own random numbers, keyed by its name. Two nets that share names and a seed can
    therefore be compared life by life.

    Parameters
    ----------
    net
        The net. A delay of `tasks` needs a site's weather, so such a net is run by `degrade`.
    hours
        Length of each life, h.
    lives
        Number of lives.
    seed
        Seed of the random numbers.
    points
        Number of equal steps of the life. The marking is looked at after each, and at the start.
    block
        Number of this batch of lives. Calls that differ in `seed` or `block` are independent.
    by_year
        Whether to keep the cost of each whole year of each life.

    Returns
    -------
    Lives
        Firings, tokens, hours and costs, as arrays with a row for each life.

    Raises
    ------
    InputError
        If the net fires for ever in no time, or a life takes twenty million firings.

    Examples
    --------
    A pump that runs for 900 hours on average and takes 100 to mend is up nine tenths of the time.

    >>> import smdp
    >>> net = smdp.Net(
    ...     places={"up": {"tokens": 1}, "down": {}},
    ...     transitions={
    ...         "fail": {"delay": "exponential", "mean_hours": 900, "inputs": "up", "outputs": "down"},
    ...         "mend": {"delay": "fixed", "hours": 100, "inputs": "down", "outputs": "up"},
    ...     },
    ... )
    >>> lives = smdp.simulate_net(net, hours=1e6, lives=100, seed=1)
    >>> print(f"{lives.marked_hours[:, lives.place('up')].mean() / 1e6:.2f}")
    0.90
    """
    if not (0 < hours < np.inf and lives >= 1 and points >= 1):
        raise InputError("the net", "hours, lives and points must be positive and finite", "Correct them.")
    wiring = wire(net)
    times = np.linspace(0.0, hours, points + 1)
    by_place = (lives, len(net.places))
    book = token_game.Ledger(
        firings=np.zeros((lives, len(net.transitions)), dtype=np.int64),
        last_fired=np.zeros(len(net.transitions)),
        marking=np.zeros(by_place, dtype=np.int64),
        token_hours=np.zeros(by_place),
        marked_hours=np.zeros(by_place),
        first_marked=np.zeros(by_place),
        marked=np.zeros((len(times), len(net.places)), dtype=np.int64),
        cost_by_year_end=np.zeros((lives, int(hours // HOURS_PER_YEAR) if by_year else 0)),
    )
    keys = stream(seed, "petri net", block).integers(2**64, size=lives, dtype=np.uint64)
    # The loop over lives stays in Python, so that Ctrl-C is heard.
    for life, key in enumerate(keys):
        ending, hour = token_game.play(wiring, key, times, book, life)
        if ending != token_game.FINISHED:
            raise _runaway(net, book, life, ending, hour)
    _check_tokens(wiring, book)
    return Lives(
        net,
        times,
        book.firings,
        book.marking,
        book.token_hours,
        book.marked_hours,
        book.first_marked,
        book.marked,
        np.diff(book.cost_by_year_end, axis=1, prepend=0.0),
    )


def _runaway(net: Net, book: token_game.Ledger, life: int, ending: int, hour: float) -> InputError:
    timeless = ending == token_game.TIMELESS
    firings = book.firings[life] * (book.last_fired == hour) if timeless else book.firings[life]
    busiest = [name for name, n in zip(net.transitions, firings, strict=True) if n > firings.max() / 100]
    place = "the net, at " + ", ".join(f"'{name}'" for name in busiest[:8])
    if timeless:
        return InputError(
            place,
            "it fires for ever in no time "
            f"(over {token_game.MOST_FIRINGS_AT_ONCE:,} firings at hour {hour:g})",
            "Give one transition of the loop a delay, or an input or inhibitor that ends the loop.",
        )
    return InputError(
        place,
        f"one life took {token_game.MOST_FIRINGS:,} firings to reach hour {hour:g}",
        "Check that its delays are in hours, or shorten the life.",
    )


def _check_tokens(wiring: Wiring, book: token_game.Ledger) -> None:
    """The state equation: the last marking is the first, plus what the firings moved."""
    moved = np.zeros((len(wiring.marking), len(book.marking)), dtype=np.int64)
    owner = np.repeat(np.arange(len(wiring.rank)), np.diff(wiring.first_change))
    for transition, (place, tokens) in zip(owner, wiring.changes, strict=True):
        moved[place] += tokens * book.firings[:, transition]
    if (book.marking < 0).any() or not np.array_equal(wiring.marking + moved.T, book.marking):
        raise RuntimeError("The net's tokens do not balance. This is a fault in smdp.")
