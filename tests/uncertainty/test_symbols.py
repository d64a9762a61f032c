"""The symbols that labs write. The factors are those of NIST SP 811, appendix B, or follow from the prefixes."""

import pytest
from pytest import approx

from uncertainty import DocumentError, evaluate
from uncertainty.messages import printed_unit
from uncertainty.units import check_new_unit, compatible, convert, is_reread
from uncertainty.units.symbols import SYMBOLS

# For each SI unit, the spellings of one size, with bars between them.
SIZES = {
    "newton": {"daN": 10, "MN": 1e6, "kgf|kp|kilogram force": 9.80665, "lbf": 4.448222, "kip|klbf": 4448.222, "tf": 9806.65,
               "Newtons|NEWTON": 1, "gf": 9.80665e-3, "ozf": 0.2780139},
    "newton*meter": {"N-m|N m|Nm|N·m|Newton metres": 1, "Ncm|cNm|N-cm": 0.01, "daNm": 10, "dNm": 0.1, "Nmm|mNm": 1e-3,
                     "ft-lb|ft lb|lbf·ft|lb-ft|ft.lbs|ftlb|foot-pounds|lbf-ft": 1.355818, "in-lb|lbf·in|lb in": 0.1129848,
                     "in-oz|ozf·in": 7.061552e-3, "kgf·cm|kgfcm": 0.0980665, "kpm|kgf-m": 9.80665, "kWh|kvarh": 3.6e6},
    "kilogram": {"µg|ug|mcg": 1e-9, "t": 1000, "lb|lbs": 0.4535924, "oz": 0.02834952, "ct": 2e-4, "Grams": 1e-3},
    "pascal": {"psi|psia|PSIA|psid|lb/in²": 6894.757, "bar(a)|bara|Bar": 1e5, "hPa|mbar": 100, "mmHg|mm Hg|Torr": 133.3224,
               "inHg": 3386.389, "inH2O|inH₂O|inWC": 249.0889, "mmH2O|mmWS|mmSS": 9.80665, "kgf/cm²|at": 98066.5,
               "ksi": 6.894757e6, "atm": 101325, "N/mm2": 1e6, "psf": 47.88026},
    "meter": {"µin|uin": 2.54e-8, "thou": 2.54e-5, "microns|µm": 1e-6, "Å": 1e-10, "feet|ft": 0.3048, "Inches": 0.0254},
    "radian": {"gon": 1.570796e-2, "mrad": 1e-3, "'|arcmin": 2.908882e-4, '"|″': 4.848137e-6, "m°": 1.745329e-5},
    "volt": {"VDC|V DC|Vac|Vrms|V~|Volts": 1, "mVDC": 1e-3},
    "ampere": {"ADC|A AC|amps|Amps": 1, "mA DC": 1e-3, "pA": 1e-12},
    "ohm": {"MΩ|MOhm|Mohm": 1e6, "mΩ|mohm": 1e-3, "TΩ": 1e12, "Ohms": 1},
    "tesla": {"G|gauss|Gauss": 1e-4, "mG|milligauss": 1e-7, "kG": 0.1},
    "ampere/meter": {"Oe": 79.57747},
    "weber": {"Mx": 1e-8},
    "meter^3/second": {"gpm|GPM|gal/min": 6.309020e-5, "l/dk|L/min": 1e-3 / 60, "cc/min": 1e-6 / 60, "m3/h": 1 / 3600},
    "meter^3": {"µL|ul": 1e-9, "hL": 0.1, "lt|litres": 1e-3},
    "kilogram/meter^3": {"g/mL|g/cm³|Mg/m³": 1000, "lb/ft³": 16.01846},
    "meter/second": {"Metres/Second|meters per second": 1, "mph": 0.44704, "fpm": 5.08e-3, "kt|knot": 0.5144444},
    "lux": {"fc|foot-candles": 10.76391, "klx": 1000, "mcd/m²": 1e-3},
    "hertz": {"bpm|1/min": 1 / 60, "GHz": 1e9},
    "": {"%RH|%rF|% r.h.": 0.01, "µε|ppmv": 1e-6},
    "slm": {"sccm": 1e-3, "SLPM": 1},
    "NL/min": {"Nm³/h": 1000 / 60},
    "Vpp": {"mVp-p": 1e-3},
    "barg": {"bar(g)": 1, "PSIG": 0.06894757},
    "dBA": {"dB(A)": 1},
    "°C": {"Degrees C|DegC|Celsius|°C dp": 1},
}  # fmt: skip


@pytest.mark.parametrize("wanted", SIZES)
def test_what_labs_write_is_accepted_with_its_size(wanted):
    for spellings, size in SIZES[wanted].items():
        for written in spellings.split("|"):
            check_new_unit(written)
            assert convert(1.0, written, wanted) == approx(size, rel=1e-6), written


def test_every_listed_symbol_is_known():
    for symbol in SYMBOLS:
        check_new_unit(symbol)


@pytest.mark.parametrize(
    ("one", "other"), [("slm", "W"), ("slm", "L/min"), ("scfm", "slm"), ("Vpp", "V"), ("lb·ft²", "N·m²")]
)
def test_what_needs_more_than_a_factor_does_not_convert(one, other):
    assert not compatible(one, other)


@pytest.mark.parametrize(
    ("written", "likely"),
    [
        ("kn", ["kN", "knot"]),
        ("R", ["Ω", "°R", "roentgen"]),
        ("Gs", ["G"]),
        ("ML/min", ["mL/min", "megaliter/min"]),
        ("KPa", ["kPa"]),
        ("kn/m2", ["kN/m2"]),
        ("kg/cm²", ["kgf/cm^2", "kilogram/cm^2"]),
        ("kg cm", ["kgf*cm"]),
        ("mV/g", ["mV/gn", "mV/gram"]),
    ],
)
def test_any_other_symbol_is_refused_with_readings_that_can_be_typed(written, likely):
    with pytest.raises(DocumentError) as refusal:
        check_new_unit(written)
    for reading in likely:
        assert f" {reading}" in str(refusal.value)
        check_new_unit(reading)


def test_a_new_document_is_refused_and_a_stored_one_is_worked_out():
    given = {"value": 3600, "unit": "kn", "components": [{"standard": 1}]}
    document = {"equations": ["y = x"], "inputs": {"x": given}, "outputs": {"y": {"unit": "m/s"}}}
    with pytest.raises(DocumentError, match="kN or knot") as refusal:
        evaluate(document)
    assert refusal.value.field == "inputs.x.unit"
    assert evaluate(document, stored=True).points[0].outputs["y"].value == approx(1852)


def test_only_what_had_another_meaning_counts_as_reread():
    assert all(map(is_reread, ["daNm", "ft lb", "mG", "slm", "mcd", "lb/in^2"]))
    assert not any(map(is_reread, ["Nm", "lbf*ft", "mT", "L/min", "lb/ft^3", "NTU"]))


def test_a_unit_is_printed_with_a_dot_and_raised_powers():
    typed = ["N*m", "W/(m^2 * K)", "m**3", "s^-1", "Hz^0.5", "HBW 10/3000"]
    assert list(map(printed_unit, typed)) == ["N·m", "W/(m²·K)", "m³", "s⁻¹", "Hz^0.5", "HBW 10/3000"]
