"""Colours that people with any common colour blindness can tell apart (Okabe and Ito's, then darker ones)."""

_COLOURS = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#7A7A7A",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
    "#332288",
    "#882255",
    "#6B6B00",
)
DANGER = "#B3261E"
DOUBT = "#E69F00"
CONTACT_FILL = "#F2A79F"
CLEAR_FILL = "#A9DBBB"
THIN_FILL = "#F5D98B"
NO_RESULT = "#B4B9BF"
SPACER = "#6A3D9A"
POLE = "#A58B6F"
INK = "#1D2630"


def level_colour(index: int) -> str:
    """Of the bands, from the weakest level up."""
    return ("#E8710A", "#B3125E", "#6A3D9A", "#1D2630")[index % 4]


def colour(index: int) -> str:
    return _COLOURS[index % len(_COLOURS)]
