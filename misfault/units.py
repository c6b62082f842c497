"""Quantities as people write them, to SI floats and back."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

UnitSystem = Literal["si", "us"]

GRAVITY = 9.80665
INCH = 0.0254
FOOT = 0.3048
MILE = 1609.344
POUND = 0.45359237
POUND_FORCE = POUND * GRAVITY
KCMIL = math.pi / 4 * 1e-3 * INCH**2


class Unit(NamedTuple):
    """The SI value is (number − zero) × scale."""

    scale: float
    system: UnitSystem = "si"
    zero: float = 0.0


@dataclass(frozen=True, eq=False)
class Kind:
    """A kind of quantity and the units that it may be written in. The empty unit allows a bare number."""

    name: str
    units: dict[str, Unit]
    symbols: tuple[str, ...]


def _kind(name: str, spellings: dict[str, Unit]) -> Kind:
    units = {spelling: unit for listed, unit in spellings.items() for spelling in listed.lower().split("|")}
    return Kind(name, units, tuple(listed.partition("|")[0] for listed in spellings))


LENGTH = _kind("a length", {
    "m|meter|meters|metre|metres": Unit(1),
    "cm|centimeter|centimeters|centimetre|centimetres": Unit(0.01),
    "mm|millimeter|millimeters|millimetre|millimetres": Unit(0.001),
    "km": Unit(1000),
    "ft|foot|feet|'": Unit(FOOT, "us"),
    'in|inch|inches|"': Unit(INCH, "us"),
    "yd|yard|yards": Unit(3 * FOOT, "us"),
    "kft": Unit(1000 * FOOT, "us"),
    "mi|mile|miles": Unit(MILE, "us"),
})  # fmt: skip
CURRENT = _kind("a current", {"A|amp|amps|ampere|amperes|arms": Unit(1), "kA|kiloamps|kiloamperes|karms": Unit(1000)})
CYCLE = Unit(math.nan)  # its length depends on the frequency
TIME = _kind("a time", {
    "s|sec|secs|second|seconds": Unit(1),
    "ms|msec|millisecond|milliseconds": Unit(0.001),
    "min|minute|minutes": Unit(60),
    "cycles|cycle|cyc|cy": CYCLE,
})  # fmt: skip
FREQUENCY = _kind("a frequency", {"Hz|hertz": Unit(1), "kHz": Unit(1000)})
ANGLE = _kind("an angle", {"deg|degree|degrees|°": Unit(math.pi / 180), "rad|radian|radians": Unit(1)})
FORCE = _kind("a force", {
    "N|newton|newtons": Unit(1),
    "daN": Unit(10),
    "kN": Unit(1e3),
    "MN": Unit(1e6),
    "kgf|kg": Unit(GRAVITY),
    "lbf|lb|lbs|pound|pounds": Unit(POUND_FORCE, "us"),
    "kip|kips": Unit(1000 * POUND_FORCE, "us"),
})  # fmt: skip
MASS_PER_LENGTH = _kind("a mass per length", {
    "kg/m": Unit(1),
    "kg/km|g/m": Unit(0.001),
    "lb/ft|lbs/ft": Unit(POUND / FOOT, "us"),
    "lb/kft|lbs/kft|lb/1000ft|lbs/1000ft": Unit(POUND / FOOT / 1000, "us"),
    "lb/mi|lbs/mi|lb/mile|lbs/mile": Unit(POUND / MILE, "us"),
})  # fmt: skip
RESISTANCE_PER_LENGTH = _kind("a resistance per length", {
    "ohm/m": Unit(1),
    "ohm/km": Unit(0.001),
    "ohm/kft|ohm/1000ft": Unit(1 / (1000 * FOOT), "us"),
    "ohm/mi|ohm/mile": Unit(1 / MILE, "us"),
})  # fmt: skip
SPEED = _kind("a speed", {
    "m/s": Unit(1),
    "km/h|kph|kmh": Unit(1 / 3.6),
    "mph|mi/h": Unit(MILE / 3600, "us"),
    "ft/s|fps": Unit(FOOT, "us"),
    "knots|knot|kt": Unit(1852 / 3600),
})  # fmt: skip
TEMPERATURE = _kind("a temperature", {
    "°C|c|degc|celsius": Unit(1),
    "°F|f|degf|fahrenheit": Unit(5 / 9, "us", 32),
    "K|kelvin": Unit(1, "si", 273.15),
})  # fmt: skip
EXPANSION = _kind("an expansion per degree", {"/K|/°c|/c|/degc": Unit(1), "/°F|/f|/degf": Unit(1.8, "us")})
DENSITY = _kind("a density", {"kg/m3|kg/m^3": Unit(1), "lb/ft3|lb/ft^3": Unit(POUND / FOOT**3, "us")})
MASS = _kind("a mass", {"kg": Unit(1), "g": Unit(0.001), "lb|lbs|pound|pounds": Unit(POUND, "us")})
SPRING_RATE = _kind("a force per length", {
    "N/m": Unit(1), "kN/m|N/mm": Unit(1e3), "MN/m|kN/mm": Unit(1e6),
    "lbf/in|lb/in": Unit(POUND_FORCE / INCH, "us"), "lbf/ft|lb/ft": Unit(POUND_FORCE / FOOT, "us"),
})  # fmt: skip
HEAT_CAPACITY = _kind("a heat capacity per length", {
    "J/m/K|J/K/m|J/m/°C|J/(m·K)": Unit(1), "J/ft/°F|J/ft/F": Unit(1.8 / FOOT, "us"),
})  # fmt: skip
VOLTAGE = _kind("a voltage", {"V|volt|volts": Unit(1), "kV|kilovolts": Unit(1e3)})
POWER = _kind("a power", {"W|watt|watts": Unit(1), "kW": Unit(1e3), "MW": Unit(1e6), "GW": Unit(1e9)})
APPARENT_POWER = _kind("an apparent power", {"VA": Unit(1), "kVA": Unit(1e3), "MVA": Unit(1e6)})
REACTIVE_POWER = _kind("a reactive power", {"var|vars": Unit(1), "kvar": Unit(1e3), "Mvar": Unit(1e6)})
RESISTIVITY = _kind("a resistivity", {"ohm·m|ohmm|ohm-m|ohm.m|ohm*m|ohm-metres|ohm-meters": Unit(1)})
ELECTRIC_FIELD = _kind("an electric field", {"V/m": Unit(1), "kV/m": Unit(1e3)})
FLUX_DENSITY = _kind("a flux density", {
    "T|tesla": Unit(1), "mT": Unit(1e-3), "uT|μT|microtesla": Unit(1e-6), "nT": Unit(1e-9),
    "G|gauss": Unit(1e-4, "us"), "mG|milligauss": Unit(1e-7, "us"),
})  # fmt: skip
FIELD_STRENGTH = _kind("a magnetic field strength", {"A/m": Unit(1), "mA/m": Unit(1e-3)})
GROWTH = _kind("a change per length", {"%/m": Unit(0.01), "%/ft": Unit(0.01 / FOOT, "us")})
TURN_RATE = _kind("a rate of turn", {"deg/s|°/s": Unit(math.pi / 180), "rad/s": Unit(1)})
# Letter case is ignored, so each of these holds only the one of "m" and "M" that its inputs could mean.
RADIO_FREQUENCY = _kind("a frequency", {"Hz|hertz": Unit(1), "kHz": Unit(1e3), "MHz": Unit(1e6), "GHz": Unit(1e9)})
SHORT_TIME = _kind("a time", {"s": Unit(1), "ms": Unit(1e-3), "us|μs": Unit(1e-6), "ns": Unit(1e-9), "ps": Unit(1e-12)})
SIGNAL_CURRENT = _kind("a current", {"A|amp|amps": Unit(1), "kA": Unit(1e3), "mA": Unit(1e-3), "uA|μA": Unit(1e-6)})
SIGNAL_VOLTAGE = _kind("a voltage", {"V|volt|volts": Unit(1), "kV": Unit(1e3), "mV": Unit(1e-3), "uV|μV": Unit(1e-6)})
CONDUCTIVITY = _kind("a conductivity", {"S/m|mho/m": Unit(1), "mS/m": Unit(1e-3)})
METAL_CONDUCTIVITY = _kind("a conductivity", {"S/m|mho/m": Unit(1), "MS/m": Unit(1e6)})
IMPEDANCE = _kind("an impedance", {"ohm": Unit(1), "kohm": Unit(1e3)})
NUMBER = _kind("a plain number", {"": Unit(1)})
SHARE = _kind("a share", {"%|percent": Unit(0.01), "": Unit(1)})

_KINDS: tuple[Kind, ...] = (
    LENGTH,
    CURRENT,
    TIME,
    FREQUENCY,
    ANGLE,
    FORCE,
    MASS_PER_LENGTH,
    RESISTANCE_PER_LENGTH,
    SPEED,
    TEMPERATURE,
)
_KINDS += (VOLTAGE, POWER, REACTIVE_POWER, ELECTRIC_FIELD, FLUX_DENSITY, FIELD_STRENGTH, SIGNAL_CURRENT)


class Reading(NamedTuple):
    """A parsed quantity. `alternative` is its value if the mark in "1,250" or "1.250" means the other thing."""

    value: float
    system: UnitSystem
    alternative: float | None = None
    comma: bool = False


# Applied before Unicode's compatibility forms, which would turn º into o and glue 4½ into 41/2.
_LOOKALIKES = str.maketrans(
    {"−": "-", "–": "-", "‑": "-", "’": "'", "‘": "'", "′": "'", "“": '"', "”": '"', "″": '"', "º": "°", "˚": "°"}
    | {"½": " 1/2", "¼": " 1/4", "¾": " 3/4", "\u200b": "", "\ufeff": ""}
)
_DIGITS = r"(?:\d{1,3}(?:[ ']\d{3})+(?:[.,]\d+)?|\d[\d.,]*|[.,]\d+)(?:e[+-]?\d+)?"
_MAGNITUDE = rf"(?:(?:\d+[ -])?\d+/[1-9]\d*|{_DIGITS})"
_QUANTITY = re.compile(rf"([+-]?) ?({_MAGNITUDE}) ?(.*)")
_FEET_AND_INCHES = re.compile(rf"([+-]?) ?(\d+) ?(?:ft\.?|feet|foot|')[ ,-]*({_MAGNITUDE}) ?(?:in\.?|inch|inches|\")")


@lru_cache(maxsize=4096)
def parse(text: str, kind: Kind, frequency: float = 60.0) -> Reading:
    """Read a number and its unit. The ValueError of a text that cannot be read says why, without the text."""
    plain = " ".join(unicodedata.normalize("NFKC", text.translate(_LOOKALIKES)).lower().replace("''", '"').split())
    if kind is LENGTH and (match := _FEET_AND_INCHES.fullmatch(plain)):
        length = float(match[2]) * FOOT + _magnitudes(match[3])[0] * INCH
        return Reading(-length if match[1] == "-" else length, "us")
    if not (match := _QUANTITY.fullmatch(plain)):
        raise ValueError("is not a finite number" if re.match(r"[+-]?(nan|inf)", plain) else f"is not {kind.name}")
    sign = -1 if match[1] == "-" else 1
    first, second = _magnitudes(match[2])
    if not math.isfinite(first):
        raise ValueError("is not a finite number")
    if first == 0 and not match[3] and kind is not TEMPERATURE:  # zero is the same in every other kind's units
        return Reading(0.0, "si")
    unit = find_unit(match[3], kind)
    scale = 1 / frequency if unit is CYCLE else unit.scale
    alternative = None if second is None else (sign * second - unit.zero) * scale
    return Reading((sign * first - unit.zero) * scale, unit.system, alternative, "," in match[2])


def split_list(text: str) -> list[str]:
    """The items of "2 kA, 3,5 kA": a comma after a unit separates them, as does one before a space."""
    return [item.strip() for item in re.split(r"(?<=[^\d\s,+-])\s*,|,\s+|;", text.strip().rstrip(",;"))]


def is_unit(text: str) -> bool:
    return any(text.lower().replace(" ", "") in kind.units for kind in _KINDS)


def has_unit_of(text: str, kind: Kind) -> bool:
    try:
        parse(text, kind)
    except ValueError:
        return False
    return not text[-1:].isdigit()


def find_unit(text: str, kind: Kind) -> Unit:
    """The unit of this kind that a text spells."""
    spelling = re.sub("ω|ohms", "ohm", text.lower().replace(" per ", "/").replace(" ", "")).removesuffix(".")
    if spelling in kind.units:
        return kind.units[spelling]
    if not spelling:
        raise ValueError("has no unit")
    for other in _KINDS:
        if spelling in other.units and other.name != kind.name:
            raise ValueError(f"is {other.name}, but {kind.name} is needed")
    listed = ", ".join(filter(None, kind.symbols))
    garbled = (
        "" if spelling.replace("°", "").isascii() else ". If it looks right in your editor, save the file as UTF-8"
    )
    raise ValueError(f'has the unknown unit "{text}" (known: {listed}){garbled}' if listed else f"is not {kind.name}")


def _magnitudes(text: str) -> tuple[float, float | None]:
    """The value of an unsigned number, and its value as thousands where its one mark could be either."""
    if fraction := re.fullmatch(r"(?:(\d+)[ -])?(\d+)/(\d+)", text):
        return float(fraction[1] or 0) + float(fraction[2]) / float(fraction[3]), None
    if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text):
        return float(text.replace(",", ".")), float(re.sub("[.,]", "", text))
    digits = re.sub("[ ']", "", text)
    if re.fullmatch(r"\d*[.,]?\d*(e[+-]?\d+)?", digits):
        return float(digits.replace(",", ".")), None
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?", digits):
        return float(digits.replace(",", "")), None
    if re.fullmatch(r"[1-9]\d{0,2}(\.\d{3})+(,\d*)?", digits):
        return float(digits.replace(".", "").replace(",", ".")), None
    raise ValueError("has commas or points that mark neither decimals nor thousands")


class Display(NamedTuple):
    """How one sort of value is shown in one system of units."""

    symbol: str
    scale: float
    decimals: int
    zero: float = 0.0

    def number(self, value: float) -> str:
        """The value without its unit, to a fixed count of decimals, for a column."""
        return f"{value / self.scale + self.zero:z.{self.decimals}f}"

    def text(self, value: float) -> str:
        """The value with its unit, without trailing zeros, for a sentence."""
        shown = value / self.scale + self.zero
        number = self.number(value)
        if not abs(shown) < 1e9 or 1e-9 < abs(shown) < 10.0 ** (1 - self.decimals):
            number = f"{shown:.3g}"
        elif "." in number:
            number = number.rstrip("0").removesuffix(".")
        return f"{number} {self.symbol}".rstrip()


def _both(display: Display) -> dict[UnitSystem, Display]:
    return {"si": display, "us": display}


DISPLAYS: dict[str, dict[UnitSystem, Display]] = {
    "length": {"si": Display("m", 1, 2), "us": Display("ft", FOOT, 1)},
    "coordinate": {"si": Display("m", 1, 2), "us": Display("ft", FOOT, 2)},
    "height": {"si": Display("m", 1, 3), "us": Display("ft", FOOT, 2)},
    "distance": {"si": Display("m", 1, 3), "us": Display("in", INCH, 2)},
    "diameter": {"si": Display("mm", 0.001, 2), "us": Display("in", INCH, 3)},
    "mass": {"si": Display("kg/m", 1, 4), "us": Display("lb/ft", POUND / FOOT, 4)},
    "force": {"si": Display("kN", 1e3, 2), "us": Display("lbf", POUND_FORCE, 0)},
    "stiffness": {"si": Display("MN", 1e6, 2), "us": Display("kip", 1000 * POUND_FORCE, 0)},
    "expansion": {"si": Display("e-6/°C", 1e-6, 1), "us": Display("e-6/°F", 1.8e-6, 1)},
    "resistance": {"si": Display("ohm/km", 1e-3, 4), "us": Display("ohm/mi", 1 / MILE, 4)},
    "speed": {"si": Display("m/s", 1, 1), "us": Display("mph", MILE / 3600, 1)},
    "temperature": {"si": Display("°C", 1, 1), "us": Display("°F", 5 / 9, 1, 32)},
    "density": {"si": Display("kg/m3", 1, 3), "us": Display("lb/ft3", POUND / FOOT**3, 4)},
    "torque": {"si": Display("N·m", 1, 2), "us": Display("lbf·ft", POUND_FORCE * FOOT, 2)},
    "energy": {"si": Display("J", 1, 3), "us": Display("ft·lbf", POUND_FORCE * FOOT, 3)},
    "lumped mass": {"si": Display("kg", 1, 1), "us": Display("lb", POUND, 1)},
    "spring rate": {"si": Display("kN/m", 1e3, 1), "us": Display("lbf/in", POUND_FORCE / INCH, 0)},
    "warming": {"si": Display("°C", 1, 1), "us": Display("°F", 5 / 9, 1)},
    "fine length": {"si": Display("m", 1, 4), "us": Display("ft", FOOT, 3)},
    "radio frequency": _both(Display("MHz", 1e6, 3)),
    "short time": _both(Display("ns", 1e-9, 2)),
    "signal current": _both(Display("mA", 1e-3, 4)),
    "signal voltage": _both(Display("V", 1, 3)),
    "wave field": _both(Display("V/m", 1, 4)),
    "conductivity": _both(Display("S/m", 1, 4)),
    "impedance": _both(Display("ohm", 1, 1)),
    "heat capacity": _both(Display("J/m/K", 1, 0)),
    "flux density": {"si": Display("µT", 1e-6, 3), "us": Display("mG", 1e-7, 2)},
    "elastance": {"si": Display("km/µF", 1e9, 5), "us": Display("mi/µF", MILE * 1e6, 5)},
    "capacitance": {"si": Display("pF/m", 1e-12, 4), "us": Display("pF/mi", 1e-12 / MILE, 0)},
    "growth": {"si": Display("%/m", 0.01, 2), "us": Display("%/ft", 0.01 / FOOT, 2)},
    "electric field": _both(Display("kV/m", 1e3, 3)),
    "field strength": _both(Display("A/m", 1, 3)),
    "voltage": _both(Display("kV", 1e3, 3)),
    "charge": _both(Display("µC/m", 1e-6, 5)),
    "gradient": _both(Display("kV/cm", 1e5, 2)),
    "power": _both(Display("kW", 1e3, 1)),
    "power flow": _both(Display("kW/m2", 1e3, 3)),
    "resistivity": _both(Display("ohm m", 1, 1)),
    "fine current": _both(Display("A", 1, 2)),
    "fine angle": _both(Display("deg", math.pi / 180, 2)),
    "current": _both(Display("A", 1, 0)),
    "time": _both(Display("s", 1, 3)),
    "cycles": _both(Display("", 1, 1)),
    "frequency": _both(Display("Hz", 1, 2)),
    "angle": _both(Display("deg", math.pi / 180, 1)),
    "angular velocity": _both(Display("deg/s", math.pi / 180, 1)),
    "share": _both(Display("%", 0.01, 0)),
    "number": _both(Display("", 1, 3)),
}


def show(value: float, sort: str, system: UnitSystem) -> str:
    """An SI value as text, in the unit that suits its sort (a key of DISPLAYS).

    >>> show(76.2, "length", "us")
    '250 ft'
    """
    return DISPLAYS[sort][system].text(value)
