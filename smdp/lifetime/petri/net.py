"""A stochastic Petri net, as a study or a script writes it.

Places, transitions, weighted arcs and a first marking, with a delay for each transition (Elusakin et al.
2021, eqs. 1 and 2). A transition is enabled while every place holds at least the tokens of its input arc, and
fewer than those of its inhibitor arc. A firing takes the marking M to ``M - inputs + outputs``.
"""

from __future__ import annotations

from collections import Counter
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from smdp.inputs.errors import suggest
from smdp.inputs.settings import NonNegative, Positive, Settings, Signed

MOST_TOKENS = 10**9

Delay = Literal["immediate", "fixed", "exponential", "weibull", "sampled", "tasks"]
PARAMETERS: dict[Delay, tuple[str, ...]] = {
    "immediate": (),
    "fixed": ("hours",),
    "exponential": ("mean_hours",),
    "weibull": ("shape", "scale_hours"),
    "sampled": ("sample_hours",),
    "tasks": ("tasks",),
}


def _weighted(arcs: Any) -> Any:
    """Let a name, or a list of names, stand for arcs of weight one."""
    names = [arcs] if isinstance(arcs, str) else arcs
    if isinstance(names, list | tuple) and all(isinstance(name, str) for name in names):
        return dict(Counter(names))
    return arcs


Arcs = Annotated[
    dict[str, Annotated[int, Field(ge=1, le=MOST_TOKENS, strict=True)]], BeforeValidator(_weighted)
]
Shape = Annotated[float, Field(ge=0.1, le=100)]


class Place(Settings):
    """A place of a net."""

    tokens: Annotated[int, Field(ge=0, le=MOST_TOKENS)] = 0
    """Tokens in the place at the start."""
    cost_per_hour: Signed = 0.0
    """Cost of each hour in which the place holds any token, in the study's currency."""
    cost_per_token_hour: Signed = 0.0
    """Cost of each hour for each token in the place, in the study's currency."""


class NetTask(Settings):
    """Work that needs one unbroken weather window."""

    hours: Positive
    """Duration without waiting, in hours."""
    limits: str | None = None
    """Name in [limits] of the weather in which it can be done; any weather if left out."""


class Transition(Settings):
    """A transition of a net, with its arcs."""

    delay: Delay
    """How long the transition must be enabled before it fires."""
    inputs: Arcs = Field(default_factory=dict)
    """Tokens needed in, and taken from, each place; a list of places means one from each."""
    outputs: Arcs = Field(default_factory=dict)
    """Tokens put into each place; a list of places means one into each."""
    inhibitors: Arcs = Field(default_factory=dict)
    """Tokens in each place at which the transition is blocked; a list of places means one."""
    hours: Positive | None = None
    """Length of a fixed delay, in hours."""
    mean_hours: Positive | None = None
    """Mean of an exponential delay, in hours."""
    shape: Shape | None = None
    """Shape of a Weibull delay."""
    scale_hours: Positive | None = None
    """Scale of a Weibull delay, in hours."""
    sample_hours: Annotated[tuple[NonNegative, ...], Field(min_length=1, max_length=10_000_000)] | None = None
    """Equally likely values of a sampled delay, in hours."""
    tasks: Annotated[tuple[NetTask, ...], Field(min_length=1, max_length=1000)] | None = None
    """Tasks whose duration on the site's weather, one after another and with waiting, is the delay."""
    per_token: bool = False
    """Whether an exponential rate is multiplied by the number of times that the inputs could be taken."""
    clock: Literal["restart", "resume"] = "restart"
    """Whether an interrupted delay is drawn again, or goes on from where it stopped."""
    priority: Annotated[int, Field(ge=-MOST_TOKENS, le=MOST_TOKENS)] = 0
    """Of transitions due at the same instant, the highest priority fires first."""
    weight: Positive = 1.0
    """Relative chance of firing first among those due at the same instant with the same priority."""
    cost: Signed = 0.0
    """Cost of each firing, in the study's currency."""

    @model_validator(mode="after")
    def _parameters_fit_the_delay(self) -> Self:
        needed = PARAMETERS[self.delay]
        wanted = f"Give {' and '.join(needed)}" if needed else "Remove it, or choose another delay"
        for name in (name for names in PARAMETERS.values() for name in names):
            if name not in needed and getattr(self, name) is not None:
                raise ValueError(f"{name} has no meaning when the delay is {self.delay}. {wanted}")
        if any(getattr(self, name) is None for name in needed):
            raise ValueError(f"the {self.delay} delay is incomplete. {wanted}")
        if self.per_token and (self.delay != "exponential" or not self.inputs or self.clock == "resume"):
            raise ValueError(
                "per_token needs an exponential delay with inputs and a clock that restarts. "
                "Give each token a transition of its own instead"
            )
        if self.clock == "resume" and self.delay == "immediate":
            raise ValueError("an immediate transition has no clock to resume. Remove clock")
        return self


class Net(Settings):
    """A stochastic Petri net: its places and transitions, by name.

    Each place or transition is a dictionary with the keys of `[degrade.net]` in a study. Times are in hours.
    Play the net with `simulate_net`.

    Parameters
    ----------
    places
        For each place, its `tokens` at the start, and any `cost_per_hour` or `cost_per_token_hour`.
    transitions
        For each transition, its `delay` with that delay's keys; its `inputs`, `outputs` and `inhibitors`,
        each a place, a list of places, or weights by place; and any `cost` of a firing.

    Raises
    ------
    ValueError
        If an arc leads to no place, or a transition's keys do not fit its delay.

    Examples
    --------
    >>> import smdp
    >>> net = smdp.Net(
    ...     places={"up": {"tokens": 1}, "down": {}},
    ...     transitions={
    ...         "fail": {"delay": "exponential", "mean_hours": 900, "inputs": "up", "outputs": "down"},
    ...         "mend": {"delay": "fixed", "hours": 100, "inputs": "down", "outputs": "up"},
    ...     },
    ... )
    >>> net.transitions["fail"].inputs
    {'up': 1}
    """

    places: Annotated[dict[str, Place], Field(min_length=1, max_length=1_000_000)]
    """The places, by name."""
    transitions: Annotated[dict[str, Transition], Field(min_length=1, max_length=1_000_000)]
    """The transitions with their arcs, by name."""

    @model_validator(mode="after")
    def _arcs_are_sound(self) -> Self:
        for name, transition in self.transitions.items():
            for place in (*transition.inputs, *transition.outputs, *transition.inhibitors):
                if place not in self.places:
                    raise ValueError(
                        f"transition '{name}' has an arc to '{place}', which is no place. "
                        + suggest(place, self.places)
                    )
            for place, limit in transition.inhibitors.items():
                if transition.inputs.get(place, 0) >= limit:
                    raise ValueError(
                        f"transition '{name}' can never fire, as the tokens that it needs in '{place}' "
                        "also block it. Raise the inhibitor's weight, or remove it"
                    )
        return self
