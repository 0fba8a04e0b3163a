# SPDX-License-Identifier: GPL-3.0-or-later
"""The SoapySDR drivers that are installed. Loading one does not make it look for radios."""

from pathlib import Path
from typing import NamedTuple

from .profiles import PROFILES, profile_of


class Driver(NamedTuple):
    name: str  # as `driver=` must spell it
    path: str | None = None
    version: str | None = None


def module_files() -> dict[str, str]:
    """Each driver's file, by the name in that of the file. Raises ImportError with no SoapySDR."""
    import SoapySDR

    paths = SoapySDR.listModules()
    return {Path(path).stem.removeprefix("lib").removesuffix("Support"): path for path in paths}


def find_driver(name: str) -> Driver | None:
    """The driver of that name, in any letter case, or None if there is none."""
    try:
        import SoapySDR
    except ImportError:  # GNU Radio can still open it.
        return Driver(name.lower() if name.lower() in PROFILES else name)
    SoapySDR.loadModules()
    drivers = [
        Driver(own, path, SoapySDR.getModuleVersion(path))
        for path in SoapySDR.listModules()
        for own in dict(SoapySDR.getLoaderResult(path))
        if own.lower() == name.lower()
    ]
    return min(drivers, key=lambda driver: driver.name != name, default=None)


def how_to_install(driver: str) -> str:
    if package := profile_of(driver).package:
        return f"install it: on Debian and Ubuntu, sudo apt-get install {package}"
    return "check its name, and install the SoapySDR module from the radio's maker"
