"""What each input may be. Files and Python cases are held to the same limits."""

import math
from collections.abc import Iterable, Iterator
from numbers import Real
from typing import NamedTuple

from misfault import units
from misfault.errors import InputError, Problem
from misfault.units import Kind, Reading, UnitSystem

MOST_WIRES = 32
MOST_SHOTS = 10
MOST_CASES = 10_000_000
LONGEST_RUN = 300.0
DEEPEST_SAG = 0.2  # of the span's length


class Quantity(NamedTuple):
    """One input: its kind, how it is shown, an example, its limits in SI, and the sizes that are plausible."""

    kind: Kind
    sort: str
    example: str
    least: float
    most: float
    plausible: tuple[float, float] = (0.0, math.inf)

    def read(self, text: str, frequency: float = 60.0, decimal_mark: str | None = None) -> Reading:
        """Parse a text and hold it to the limits. The ValueError says what is wrong and what to write."""
        reading = self.parse(text, frequency, decimal_mark)
        if not self.allows(reading.value):
            raise ValueError(self._requirement(reading.system))
        return reading

    def parse(self, text: str, frequency: float = 60.0, decimal_mark: str | None = None) -> Reading:
        """`decimal_mark` is the one that the rest of a table uses. It settles "1,250", if to something plausible."""
        try:
            reading = units.parse(text, self.kind, frequency)
        except ValueError as error:
            raise ValueError(f"{error}. Write it like {self.example}") from None
        if reading.alternative is None:
            return reading
        likely = reading.value if reading.comma == (decimal_mark == ",") else reading.alternative
        if decimal_mark and self._is_plausible(likely):
            return reading._replace(value=likely)
        return self._settle_mark(reading, reading.alternative)

    def option(self, name: str, text: str, frequency: float = 60.0) -> float:
        """The SI value of a command-line option."""
        try:
            return self.read(text, frequency).value
        except ValueError as error:
            raise InputError(Problem(name, str(error), f'"{text}"')) from None

    def optional(self, name: str, text: str | None) -> float | None:
        return None if text is None else self.option(name, text)

    def allows(self, value: float) -> bool:
        if self.least <= value <= self.most:
            return True
        slack = 1e-12  # a limit typed in other units may be rounded past itself
        return self.least - slack * abs(self.least) <= value <= self.most + slack * abs(self.most)

    def problems(self, key: str, value: object, system: UnitSystem = "si") -> Iterable[Problem]:
        """What is wrong with an SI value given in Python."""
        return () if type(value) is float and self.least <= value <= self.most else self._problems(key, value, system)

    def _problems(self, key: str, value: object, system: UnitSystem) -> Iterator[Problem]:
        if type(value) is not float and (isinstance(value, bool) or not isinstance(value, Real)):
            yield Problem(key, "must be a number in SI units", repr(value))
        elif not math.isfinite(value):
            yield Problem(key, "is not a finite number", repr(value))
        elif not self.allows(float(value)):
            yield Problem(key, self._requirement(system), units.show(float(value), self.sort, system))

    def _requirement(self, system: UnitSystem) -> str:
        least, most = (units.show(limit, self.sort, system) for limit in (self.least, self.most))
        return f"must be from {least} to {most}, like {self.example}"

    def _is_plausible(self, value: float) -> bool:
        return self.allows(value) and self.plausible[0] <= abs(value) <= self.plausible[1]

    def _settle_mark(self, reading: Reading, as_thousands: float) -> Reading:
        """A comma takes the only plausible reading. A point is a decimal, but is refused if only thousands fit."""
        decimal_fits, thousands_fit = self._is_plausible(reading.value), self._is_plausible(as_thousands)
        if not reading.comma:
            if decimal_fits or not thousands_fit:
                return reading
        elif thousands_fit and not decimal_fits:
            return reading._replace(value=as_thousands)
        elif not thousands_fit and (decimal_fits or not self.allows(as_thousands)):
            return reading
        small, large = (units.show(value, self.sort, reading.system) for value in (reading.value, as_thousands))
        raise ValueError(f"could mean {small} or {large}. Write thousands without a mark, or add a 0 to the decimals")


SPAN_LENGTH = Quantity(units.LENGTH, "length", '"250 ft" or "76.2 m"', 1, 3000, (5, 3000))
RISE = Quantity(units.LENGTH, "length", '"20 ft" or "-6 m"', -3000, 3000, (0.02, 300))
SAG = Quantity(units.LENGTH, "distance", '"52 in" or "1.3 m"', 0.005, 600, (0.02, 20))
OFFSET = Quantity(units.LENGTH, "distance", '"-44 in" or "1.1 m"', -100, 100, (0.02, 20))
SPACING = Quantity(units.LENGTH, "distance", '"44 in" or "1.1 m"', 0.01, 100, (0.02, 20))
HEIGHT = Quantity(units.LENGTH, "height", '"35 ft" or "10.7 m"', 0.01, 500, (1, 500))
TENSION = Quantity(units.FORCE, "force", '"570 lbf" or "2.5 kN"', 1, 1e6, (100, 1e5))

DIAMETER = Quantity(units.LENGTH, "diameter", '"0.666 in" or "16.9 mm"', 0.001, 0.2)
MASS = Quantity(units.MASS_PER_LENGTH, "mass", '"0.316 lb/ft" or "0.47 kg/m"', 0.005, 50, (0.02, 15))
STIFFNESS = Quantity(units.FORCE, "stiffness", '"9.4 MN" or "2100 kip"', 1e4, 1e12, (3e5, 3e8))
EXPANSION = Quantity(units.EXPANSION, "expansion", '"23e-6 /°C" or "12.8e-6 /°F"', 0, 1e-4)
STRENGTH = Quantity(units.FORCE, "force", '"6150 lbf" or "27.4 kN"', 100, 1e7, (1e3, 1e6))
RESISTANCE = Quantity(units.RESISTANCE_PER_LENGTH, "resistance", '"0.17 ohm/km"', 1e-6, 0.1, (1e-5, 1e-2))

HEAT_CAPACITY = Quantity(units.HEAT_CAPACITY, "heat capacity", '"423 J/m/K"', 1, 1e5, (10, 1e4))

SPACER_POSITION = Quantity(
    units.LENGTH, "length", '"125 ft"; for a share of the span, write fraction = "50 %"', 0, 3e4, (2, 3000)
)
LUMPED_MASS = Quantity(units.MASS, "lumped mass", '"5 lb" or "2 kg"', 0, 1e4, (0.1, 900))
SUPPORT_STIFFNESS = Quantity(units.SPRING_RATE, "spring rate", '"500 lbf/in" or "90 kN/m"', 1e3, 1e8, (5e3, 5e6))
INSULATOR_LENGTH = Quantity(units.LENGTH, "distance", '"24 in" or "0.6 m"', 0.05, 20)

FREQUENCY = Quantity(units.FREQUENCY, "frequency", '"60 Hz"', 15, 400)
CURRENT = Quantity(units.CURRENT, "current", '"3980 A" or "4 kA"', 0, 3e5, (100, 1e5))
FAULT_LEVEL = CURRENT._replace(plausible=(50, 1e5))
DURATION = Quantity(units.TIME, "time", '"0.24 s" or "15 cycles"', 0.001, LONGEST_RUN, (0.008, LONGEST_RUN))
OPEN_TIME = DURATION._replace(example='"2 s"; even an instantaneous reclose is open for some "0.3 s"')
INSTANT = DURATION._replace(least=0)
ANGLE = Quantity(units.ANGLE, "angle", '"90 deg"', -2 * math.pi, 2 * math.pi)
X_OVER_R = Quantity(units.NUMBER, "number", "8", 0, 1000)
Z0_OVER_Z1 = Quantity(units.NUMBER, "number", "3", 0, 1000)
SHARE = Quantity(units.SHARE, "share", '"40 %"', 0, 1)

RECORD_TIME = Quantity(units.TIME, "time", '"0.0125 s"', -1e10, 1e10)
SAMPLE = Quantity(units.CURRENT, "current", '"-3980 A"', -1e6, 1e6)
CT_RATIO = Quantity(units.NUMBER, "number", "120, for a 600:5 CT", 1, 1e5, (2, 1e5))

PICKUP = Quantity(units.CURRENT, "current", '"400 A"', 0.1, 3e5, (5, 1e5))
TIME_DIAL = Quantity(units.NUMBER, "number", "2.5", 0.001, 100)
MULTIPLE = Quantity(units.NUMBER, "number", "2.5", 0.01, 1e4, (0.5, 500))
TRIP_TIME = DURATION._replace(least=1e-4, most=1e6, plausible=(0.001, 1e4))
SHOT_COUNT = Quantity(units.NUMBER, "number", "2", 1, MOST_SHOTS)
SAG_SHARE = SHARE._replace(least=0.001, most=DEEPEST_SAG, example='"2 %" of the span')
LATITUDE = Quantity(units.ANGLE, "fine angle", "45.5231", -math.pi / 2, math.pi / 2)
LONGITUDE = Quantity(units.ANGLE, "fine angle", "-122.6765", -math.pi, math.pi)
MAP_COORDINATE = Quantity(units.NUMBER, "number", "2235997.5", -1e9, 1e9)
LESS_SAG = SHARE._replace(most=0.9, example='"20 %"')
WIDENING = SHARE._replace(most=10, example='"50 %"')
SPACER_PLACES = Quantity(units.NUMBER, "number", "1", 0, 5)
LINE_LENGTH = SPAN_LENGTH._replace(least=0, most=1e6, plausible=(5, 1e4))
COST = Quantity(units.NUMBER, "number", "2.5", 0, 1e9)
SAG_TOLERANCE = SHARE._replace(most=0.5, example='"5 %"')
SAMPLES = Quantity(units.NUMBER, "number", "4096", 16, 2**20)
SEED = Quantity(units.NUMBER, "number", "1", 0, 1e8)

WIND = Quantity(units.SPEED, "speed", '"20 mph" or "-9 m/s"', -70, 70)
DRAG_COEFFICIENT = Quantity(units.NUMBER, "number", "1.0", 0, 5)
AIR_DENSITY = Quantity(units.DENSITY, "density", '"1.225 kg/m3"', 0.3, 2)
TEMPERATURE = Quantity(units.TEMPERATURE, "temperature", '"120 °F" or "50 °C"', -70, 300)
FLASHOVER_GAP = Quantity(units.LENGTH, "distance", '"0.5 in" or "12 mm"', 0, 10, (0, 1))

FAR_OFFSET = Quantity(units.LENGTH, "length", '"-50 ft" or "15 m"', -1e5, 1e5, (0.02, 1000))
ANY_HEIGHT = Quantity(units.LENGTH, "height", '"35 ft" or "10.7 m"', -1000, 1e4, (0.02, 300))
STEP = Quantity(units.LENGTH, "distance", '"1 ft" or "0.25 m"', 1e-3, 1000, (0.01, 100))
CABLE_DIAMETER = DIAMETER._replace(most=1.0, plausible=(0.002, 0.3))
BUNDLE = Quantity(units.NUMBER, "number", "2", 1, 24)
BUNDLE_SIZE = Quantity(units.LENGTH, "distance", '"18 in" or "457 mm"', 0, 10, (0.02, 3))
VOLTAGE = Quantity(units.VOLTAGE, "voltage", '"12.47 kV"', 0, 5e6, (100, 1.5e6))
SIGNED_VOLTAGE = VOLTAGE._replace(least=-VOLTAGE.most)
LOAD_CURRENT = Quantity(units.CURRENT, "current", '"400 A"', 0, 3e5, (10, 1e4))
SIGNED_CURRENT = LOAD_CURRENT._replace(least=-LOAD_CURRENT.most)
POWER = Quantity(units.POWER, "power", '"50 kW"', -2e10, 2e10, (100, 1e10))
POWER_FACTOR = Quantity(units.SHARE, "number", "0.9", -1, 1)
RESISTIVITY = Quantity(units.RESISTIVITY, "resistivity", '"100 ohm m"', 0.1, 1e6, (5, 1e5))
E_FIELD = Quantity(units.ELECTRIC_FIELD, "electric field", '"2 kV/m"', 1e-3, 1e7, (10, 1e5))
B_FIELD = Quantity(units.FLUX_DENSITY, "flux density", '"200 mG" or "100 uT"', 1e-10, 10, (1e-7, 5e-3))
H_FIELD = Quantity(units.FIELD_STRENGTH, "field strength", '"0.1 A/m"', 1e-6, 1e6)

COORDINATE = FAR_OFFSET._replace(plausible=(0, 1e5))
CLOCK = Quantity(units.TIME, "time", '"12.5 s"', -1e7, 1e7)
FLIGHT_SPEED = Quantity(units.SPEED, "speed", '"15 m/s"', 0.1, 150)
SAMPLE_RATE = Quantity(units.FREQUENCY, "frequency", '"2 kHz"', 0.1, 1e6, (5, 1e6))
E_NOISE = E_FIELD._replace(least=0, example='"5 V/m"', plausible=(0, 1000))
H_NOISE = H_FIELD._replace(least=0, example='"0.01 A/m"')
GROWTH = Quantity(units.GROWTH, "growth", '"4 %/m"', 1e-5, 10)
TURN_RATE = Quantity(units.TURN_RATE, "angular velocity", '"45 deg/s"', math.radians(1), math.radians(360))
CLIMB_ANGLE = Quantity(units.ANGLE, "angle", '"45 deg"', math.radians(5), math.radians(85))

PLACE = Quantity(units.LENGTH, "coordinate", '"412350.5 m" or "820 ft"', -1e8, 1e8, (0, 1e8))
ALTITUDE = Quantity(units.LENGTH, "height", '"312 m" or "1020 ft"', -2000, 2e4, (0, 9000))
WIRE_HEIGHT = Quantity(units.LENGTH, "height", '"22 m", or "-1.5 m" if buried', -200, 500, (0.02, 300))
INSULATOR = INSULATOR_LENGTH._replace(least=0)
ANY_SAG = SAG._replace(least=0, sort="height", example='"8 m", or 0 for a straight wire', plausible=(0.02, 100))
CATENARY_PARAMETER = Quantity(units.LENGTH, "length", '"1200 m"', 1, 1e9, (20, 2e4))
TOLERANCE = Quantity(units.LENGTH, "diameter", '"5 mm"', 1e-5, 1)
REACH = Quantity(units.LENGTH, "length", '"100 m" or "300 ft"', 0.01, 1e6, (2, 2e4))
NEIGHBOURS = Quantity(units.NUMBER, "number", "8", 1, 64)
EXPONENT = Quantity(units.NUMBER, "number", "2", 0.1, 20)
PERCENTILE = Quantity(units.NUMBER, "number", "95", 0, 100)
REACTIVE_POWER = POWER._replace(kind=units.REACTIVE_POWER, example='"30 Mvar"')
MEASURED_FIELD = B_FIELD._replace(least=0, example='"1.2 uT" or "12 mG"', plausible=(0, 5e-4))
UNCERTAINTY = SHARE._replace(least=1e-4, example='"10 %" or "0.1 uT"')

RADIO_FREQUENCY = Quantity(units.RADIO_FREQUENCY, "radio frequency", '"30 MHz"', 1e3, 1e11, (1e4, 1e10))
WAVE_PLACE = Quantity(units.LENGTH, "fine length", '"-2 m" or "8 ft"', -1e7, 1e7, (0, 1e5))
WAVE_SIZE = Quantity(units.LENGTH, "fine length", '"0.5 m" or "20 in"', 1e-5, 1e5, (1e-4, 900))
LINE_LENGTH = Quantity(units.LENGTH, "fine length", '"1000 m" or "16 ft"', 0.01, 1e5, (0.1, 2e4))
THIN_DIAMETER = DIAMETER._replace(least=1e-5)
SIGNAL_CURRENT = Quantity(units.SIGNAL_CURRENT, "signal current", '"1.25 mA"', -1e5, 1e5, (0, 1e4))
SIGNAL_VOLTAGE = Quantity(units.SIGNAL_VOLTAGE, "signal voltage", '"0.9 V"', 0, 1e6)
LOAD_RESISTANCE = Quantity(units.IMPEDANCE, "impedance", '"50 ohm"', 0, 1e12)
REACTANCE = LOAD_RESISTANCE._replace(least=-1e12, example='"-20 ohm"')
REFERENCE_IMPEDANCE = LOAD_RESISTANCE._replace(least=0.1, most=1e5)
PERMITTIVITY = Quantity(units.NUMBER, "number", "8, relative to free space", 1, 1000)
CONDUCTIVITY = Quantity(units.CONDUCTIVITY, "conductivity", '"0.01 S/m" or "10 mS/m"', 0, 1e9)
METAL_CONDUCTIVITY = Quantity(units.METAL_CONDUCTIVITY, "conductivity", '"37.7 MS/m" or "5.8e7 S/m"', 1e3, 1e12)
LOSS_TANGENT = Quantity(units.NUMBER, "number", "0.02", 0, 1)
PULSE_FIELD = E_FIELD._replace(sort="wave field", example='"1 V/m"', plausible=(0, 1e7))
PULSE_DURATION = Quantity(units.SHORT_TIME, "short time", '"200 ns"', 1e-12, 1)
POLYNOMIAL_ORDER = Quantity(units.NUMBER, "number", "8", 4, 16)
WAVE_TOLERANCE = SHARE._replace(least=1e-4, most=0.2, example='"1 %"')
SURFACES = Quantity(units.NUMBER, "number", "32", 1, 10_000)
