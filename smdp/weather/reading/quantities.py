"""Quantities that are named like a weather variable and are not it: a maximum, a spread, swell, rain.

Each is known by a phrase that completes "The column is ...", whichever format showed it.
"""

from __future__ import annotations

import re

MAXIMUM, MINIMUM, SPREAD, ERROR = "a maximum", "a minimum", "a spread", "an error estimate"
PERCENTILE, PROBABILITY, ANOMALY = "a percentile", "a probability", "an anomaly"
PARTITION, BAND, MEAN_PERIOD = "only part of the sea", "only a band of periods", "a mean period"
RAIN, ALOFT, NO_TIDE = "precipitation", "a wind aloft", "a current without its tide"
TOTAL = "a total over time"

# The patterns are matched against the words and numbers of a name, in lower case with single spaces.
_WORDS = {
    "a gust": r"gusts?|gst|rafales?",
    MAXIMUM: r"[hw]?max|maximum|maxima|peak(?= wind| current| speed)",
    MINIMUM: r"(?<!\d )(?<!ten )min|minimum|minima",
    SPREAD: r"spread|std|st ?dev|stddev|sd|standard deviation|variance|sigma(?! \d| la?y| lev| coord)",
    ERROR: r"errors?|stderr|uncertainty|rmse|bias(?! correct| adjust)",
    PERCENTILE: r"percentiles?|pctl|qua[nr]tiles?|(?<!\b0 )[pq] \d\d|(?:upper|lower) bound",
    PROBABILITY: r"probability|prob|exceedance",
    ANOMALY: r"anomaly|anomalies|anom|tendency",
    "a count": r"number of observations",
    RAIN: r"precip|precipitation|rain|rainfall",
    ALOFT: r"\d{3,4} (?:h ?pa|mb|mbar)",
}
_OF_WAVES = {
    PARTITION: r"swell|wind ?seas?|wind ?waves?|partition",
    BAND: r"band|\d+ (?:to )?\d+ (?:s|sec|seconds)|infragravity"
    r"|(?:t|tp|periods?|f|freq\w*) (?:(?:over|above|under|below|gt|lt) )?\d+(?: \d+)* (?:s|sec|seconds|hz)"
    r"|(?:long|short) period|(?:low|high) freq\w*",
    MEAN_PERIOD: r"(?<!primary wave )mean (?:wave )?period|energy period|^(?:tz|te|tm(?: \d+)?|apd|mwp)$",
}
_OF_FLOWS = {MAXIMUM: r"peak"}
_WHOLE_SEA = re.compile(
    r"combined|\b(?:waves?|seas?|wind) (?:and |plus )?swell|swell (?:and |plus )?(?:wind|sea)"
)
# The peak period is "at the maximum of the spectrum", and hs "four standard deviations of the elevation".
_DEFINITION = re.compile(r"energ|spectr|densit|elevation|displacement|heave")
_DEFINING_WORDS = re.compile(r" (?:max|maximum|variance|band|standard deviation)\b")
_UNITS = re.compile(
    r"%|percent|kg.*m.*|mm(?:/h|hr?-1).*|mofwater.*|[cm]?m[23²³].*"
    r"|kelvin|(?:deg(?:rees?)?|°)[cf]|celsius|[hk]?pa|mbar|[km]?[wj]/?m.*|amp(?:ere)?s?"
)

CURRENT_PARTS = {
    "total": r"[uv]?total|(?:incl\w*|with) (?:the )?tides?|tid\w+ (?:and |plus )?resid\w+",
    "residual": r"resid(?:ual)?s?|de ?tided|(?:non|sub) ?tidal|(?:no|without|excluding) (?:the )?tides?"
    r"|circulation(?! model)|navier stokes|geostrophic",
    "tide": r"[uv]?tides?|tidal",
}
"""The words for a current's parts. The first entry that matches counts."""

CELL_METHODS = {
    "maximum": MAXIMUM,
    "maximum_absolute_value": MAXIMUM,
    "mean_of_upper_decile": MAXIMUM,
    "minimum": MINIMUM,
    "minimum_absolute_value": MINIMUM,
    "standard_deviation": SPREAD,
    "variance": SPREAD,
    "range": SPREAD,
    "percentile": PERCENTILE,
    "anomaly_wrt": ANOMALY,
    "sum": TOTAL,
    "sum_of_squares": TOTAL,
}
"""By the method in a CF ``cell_methods`` attribute."""

STEP_TYPES = {"max": MAXIMUM, "min": MINIMUM, "sd": SPREAD, "cov": SPREAD, "accum": TOTAL, "diff": ANOMALY}
"""By the ecCodes key ``stepType``."""

MARS_TYPES = {
    **dict.fromkeys(("es", "ses", "cs", "wes", "taes", "fcstdev"), SPREAD),
    **dict.fromkeys(("ea", "ef", "eme", "me"), ERROR),
    **dict.fromkeys(("ep", "fp", "pd", "efi", "efic", "sot"), PROBABILITY),
    **dict.fromkeys(("pb", "cd"), PERCENTILE),
    "fcmax": MAXIMUM,
    "fcmin": MINIMUM,
    "4i": ANOMALY,
}
"""By ECMWF's type of data: the ecCodes key ``marsType``, which cfgrib keeps as ``GRIB_dataType``."""

SURFACE_LEVELS = ("surface", "meanSea")
LEVELS_ABOVE = ("heightAboveGround", "heightAboveSea")
"""By the ecCodes key ``typeOfLevel``. A wind at any other kind of level is aloft."""


def _first_match(patterns: dict[str, str], text: str) -> str:
    return next((name for name, words in patterns.items() if re.search(rf"\b(?:{words})\b", text)), "")


def other_quantity(text: str, is_flow: bool = False) -> str:
    """What the words of a name show it to be; empty if nothing speaks against the variable itself."""
    if _DEFINITION.search(text):
        text = _DEFINING_WORDS.sub("", text)
    own = _OF_FLOWS if is_flow else {} if _WHOLE_SEA.search(text) else _OF_WAVES
    return _first_match(_WORDS, text) or _first_match(own, text)


def current_part(text: str) -> str:
    """Which of ``CURRENT_PARTS`` the words of a name speak of; empty if none."""
    return _first_match(CURRENT_PARTS, text)


def is_foreign_unit(text: str) -> bool:
    """Whether this is a unit of something that smdp never reads, such as kg m-2 or a percentage."""
    return bool(_UNITS.fullmatch(re.sub(r"[\s*^_.()]", "", text.casefold())))
