"""The short symbols that calibration labs write, and what they mean by them.

Pint reads almost any few letters as some unit: R as the gas constant, and kn as knots. So a short symbol is taken
only from this list. Pint's full names, such as `knot`, need no entry.
"""

_PREFIXES = {
    **{"a": "atto", "f": "femto", "p": "pico", "n": "nano", "μ": "micro", "u": "micro", "m": "milli"},
    **{"c": "centi", "d": "deci", "da": "deca", "h": "hecto", "k": "kilo", "M": "mega", "G": "giga"},
    **{"T": "tera", "P": "peta"},
}

# Its symbols, Pint's name, and the prefixes that labs give it. Those that they do not, such as the M of ML, are slips.
_UNITS = [
    # Length, area and angle
    ("m", "meter", "f p n μ m c d k"),
    ("in", "inch", "μ"),
    ("inch", "inch", "μ"),
    ("ft feet", "foot", ""),
    ("yd", "yard", ""),
    ("mi", "mile", ""),
    ("nmi", "nautical_mile", ""),
    ("Å", "angstrom", ""),
    ("ha", "hectare", ""),
    ("rad", "radian", "n μ m"),
    ("deg", "degree", "μ m"),
    ("gon", "grade", "m"),
    ("mas", "milliarcsecond", ""),
    ("sr", "steradian", "m"),
    ("rev", "turn", ""),
    # Mass
    ("g", "gram", "p n μ m c d k"),
    ("mcg", "microgram", ""),
    ("t", "metric_ton", ""),
    ("lb lbs lbm", "pound", "k"),
    ("oz", "ounce", ""),
    ("ozt", "troy_ounce", ""),
    ("dwt", "pennyweight", ""),
    ("ct", "carat", ""),
    # Force. Torques such as Ncm are respelt as products.
    ("N", "newton", "p n μ m c d da h k M G"),
    ("gf", "force_gram", "m"),
    ("kgf kp", "force_kilogram", ""),
    ("tf Mp", "force_metric_ton", ""),
    ("lbf", "force_pound", "k"),
    ("ozf", "force_ounce", ""),
    ("kips", "kip", ""),
    ("dyn", "dyne", ""),
    # Pressure. Columns of liquid are the conventional ones.
    ("Pa", "pascal", "n μ m d da h k M G"),
    ("bar Bar", "bar", "μ m c d k"),
    ("BAR", "bar", ""),
    ("psi PSI", "pound_force_per_square_inch", "k M"),
    ("ksi", "kip_per_square_inch", ""),
    ("psf", "pound_force_per_square_foot", ""),
    ("atm", "standard_atmosphere", ""),
    ("at", "technical_atmosphere", ""),
    ("torr", "torr", "μ m"),
    ("mHg", "meter_Hg", "μ m c"),
    ("inHg", "inch_Hg", ""),
    ("mH2O mWS mWC mSS", "meter_H2O", "m c"),
    ("inH2O inWC inwc inWG", "conventional_inch_H2O", ""),
    ("ftH2O", "foot_H2O", ""),
    # Temperature
    ("K", "kelvin", "n μ m"),
    ("degC DegC", "degree_Celsius", ""),
    ("degF DegF", "degree_Fahrenheit", ""),
    ("degK", "kelvin", ""),
    ("degR", "degree_Rankine", ""),
    ("mdegC", "delta_millidegree_Celsius", ""),
    # Pure numbers
    ("ppm PPM ppmv ppmV ppmw", "ppm", ""),
    ("ppb ppbv ppbV", "ppb", ""),
    ("με μstrain ustrain", "microstrain", ""),
    # Electricity
    ("V", "volt", "p n μ m k M"),
    ("A", "ampere", "a f p n μ m k"),
    ("amp amps Amp Amps", "ampere", "μ m"),
    ("Ω ohm ohms", "ohm", "n μ m k M G T P"),
    ("S", "siemens", "p n μ m d k M"),
    ("F", "farad", "a f p n μ m"),
    ("H", "henry", "p n μ m k"),
    ("C", "coulomb", "f p n μ m"),
    ("W", "watt", "f p n μ m k M G"),
    ("VA", "volt_ampere", "m k M"),
    ("var VAr VAR", "volt_ampere_reactive", "m k M"),
    ("Wh", "watt_hour", "m k M G"),
    ("Ah", "ampere_hour", "μ m k"),
    # Magnetism
    ("T", "tesla", "p n μ m"),
    ("G", "gauss", "μ m k"),
    ("Wb", "weber", "n μ m"),
    ("Oe", "oersted", "m k"),
    ("Mx", "maxwell", "k"),
    # Time, frequency and speed
    ("s", "second", "f p n μ m"),
    ("sec secs", "second", "p n μ m"),
    ("min mins", "minute", ""),
    ("h hr hrs", "hour", ""),
    ("d", "day", ""),
    ("yr", "year", ""),
    ("Hz", "hertz", "n μ m k M G T"),
    ("rpm", "revolutions_per_minute", "k"),
    ("rps", "revolutions_per_second", ""),
    ("bpm BPM", "per_minute", ""),
    ("kph", "kilometer_per_hour", ""),
    ("mph MPH", "mile_per_hour", ""),
    ("fps", "foot_per_second", ""),
    ("kt kts", "knot", ""),
    ("gn g_n g0 g_0", "standard_gravity", ""),
    ("Gal", "galileo", "μ m"),
    # Volume and viscosity. Flows such as gpm are respelt as quotients.
    ("L l", "liter", "p n μ m c d h k"),
    ("lt ltr", "liter", ""),
    ("cc", "cubic_centimeter", ""),
    ("gal", "gallon", ""),
    ("cP", "centipoise", ""),
    ("St", "stokes", "c"),
    # Energy and power
    ("J", "joule", "f p n μ m k M G"),
    ("cal", "calorie", "k"),
    ("Btu BTU", "british_thermal_unit", ""),
    ("eV", "electron_volt", "m k M G"),
    ("hp", "horsepower", ""),
    # Light, sound, radiation and chemistry
    ("cd", "candela", "μ m k"),
    ("lm", "lumen", "m k"),
    ("lx lux Lux", "lux", "m k"),
    ("dB", "decibel", ""),
    ("Bq", "becquerel", "m k M G T"),
    ("Ci", "curie", "p n μ m"),
    ("Gy", "gray", "n μ m c k"),
    ("Sv", "sievert", "n μ m"),
    ("rem", "rem", "μ m"),
    ("mol", "mole", "p n μ m k"),
    ("kat", "katal", "n μ m"),
    ("U", "enzyme_unit", ""),
]


def _with_prefixes() -> dict[str, str]:
    names = {}
    for symbols, name, prefixes in _UNITS:
        for symbol in symbols.split():
            names[symbol] = name
            for prefix in prefixes.replace("μ", "μ u").split():
                names[prefix + symbol] = _PREFIXES[prefix] + name
    return names


SYMBOLS = _with_prefixes()
"""Pint's name for each symbol."""

DEFINITIONS = (
    "ppb = 1e-9",
    "microstrain = 1e-6",
    "per_minute = 1 / minute",
    "@alias turn = rev",
    "conventional_inch_H2O = 25.4 * millimeter_H2O",
    "pound_force_per_square_foot = force_pound / foot ** 2",
    "volt_ampere_reactive = volt * ampere",
    "delta_millidegree_Celsius = 1e-3 * kelvin",
    # Pint's belong to the Gaussian system, and convert to no SI unit. These are NIST SP 811's, appendix B.
    "si_gauss = 1e-4 * tesla",
    "si_maxwell = 1e-8 * weber",
    "si_oersted = 250 / pi * ampere / meter",
)
"""The units that Pint lacks."""

LIKELY = {
    "R": ("Ω", "°R", "roentgen"),
    "mR": ("mΩ", "milliroentgen"),
    "Gs": ("G",),
    "a": ("A", "year"),
    "k": ("K", "kΩ"),
    "M": ("m", "MΩ", "mol/L"),
    "P": ("Pa", "poise"),
    "u": ("µm",),
    "μ": ("µm",),
    "bbl": ("oil_barrel",),
    "gm": ("g",),
    "sn": ("s",),
    "cps": ("Hz", "cP"),
    "cpm": ("1/min",),
    "fL": ("cd/m^2",),
    "RH": ("%RH",),
    "rh": ("%RH",),
    "Hg": ("mmHg", "inHg"),
    "nt": ("nT", "cd/m^2"),
    "Nt": ("N",),
}
"""What a lab may mean by a symbol that is not listed, beside the listed ones that differ from it only in case."""
