"""A study suite on electricity demand response.

Load is kWh in the interval, prices are per kWh, and a series is indexed by interval starts.
"""

from drlib.errors import InputError
from drlib.lazy import submodules
from drlib.reading import read_events, read_load, read_portfolio, read_prices, read_temperature
from drlib.reading.tariff import read_tariff

__all__ = [
    "InputError",
    "read_events",
    "read_load",
    "read_portfolio",
    "read_prices",
    "read_tariff",
    "read_temperature",
]

__getattr__ = submodules(__name__)
