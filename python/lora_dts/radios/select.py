# SPDX-License-Identifier: GPL-3.0-or-later
"""From the text of --device to an open radio."""

import re

from ..errors import InputError, RunError
from . import troubles
from .drivers import Driver, find_driver, how_to_install
from .radio import Radio

_UHD_KEYS = {"type", "addr", "addr0", "resource"}
# As gr-osmosdr, SoapyRTLTCP and rtl_433 write it, and as a URL.
_RTL_TCP = re.compile(r"rtl_?tcp(?:=|://|:)(.*)", re.IGNORECASE)


def parse_device(text: str) -> tuple[str, dict[str, str]]:
    """Split device arguments into the driver's name and the rest.

    A driver must be named or implied. With none, Soapy would take whichever radio it met first,
    a sound card included, and search the network for more.
    """
    words = [word.strip() for word in text.split(",") if word.strip()]
    words = [_RTL_TCP.sub(r"rtl_tcp=\1", word) if _RTL_TCP.match(word) else word for word in words]
    if words and "=" not in words[0]:
        words[0] = f"driver={words[0]}"
    pairs = {key.strip(): value.strip() for key, _, value in (w.partition("=") for w in words)}
    implied = "rtl_tcp" if "rtl_tcp" in pairs else "uhd" if _UHD_KEYS & pairs.keys() else ""
    driver = pairs.pop("driver", implied)
    if not driver:
        raise InputError(
            f"--device {text!r} names no driver; write it like driver=rtlsdr, "
            "driver=hackrf,serial=1234, driver=uhd,type=b200 or rtl_tcp=HOST:PORT"
        )
    return driver, pairs


def open_radio(device: str, *, transmit: bool = False) -> Radio:
    """Open a USRP through UHD, an rtl_tcp server directly, and any other radio through SoapySDR."""
    name, pairs = parse_device(device)
    if name.lower() in ("rtl_tcp", "rtltcp"):
        from .rtl_tcp import RtlTcpRadio

        return RtlTcpRadio(pairs, transmit)
    driver = Driver("uhd") if name.lower() == "uhd" else find_driver(name)
    if driver is None:
        raise RunError(
            f"cannot open the radio {device!r}: SoapySDR has no driver {name!r}; "
            + how_to_install(name)
        )
    arguments = ",".join(f"{key}={value}" for key, value in pairs.items())
    try:
        if driver.name == "uhd":
            from .usrp import UsrpRadio

            return UsrpRadio(arguments, transmit)
        from .soapy import SoapyRadio

        if driver.name == "rtlsdr" and driver.path:
            _refuse_deaf_dongle(driver.path, pairs.get("serial"))
        return SoapyRadio(driver, arguments, transmit)
    except (InputError, RunError):
        raise
    except (RuntimeError, LookupError, ValueError) as error:
        cause, remedy = troubles.why_not_open(driver.name, driver.path, pairs.get("serial"))
        if not cause and driver.name == "uhd":
            remedy += (
                ". A USRP on USB needs the package uhd-host, and its firmware from "
                "`sudo uhd_images_downloader`"
            )
        cause = cause or " ".join(str(error).split())
        raise RunError(f"cannot open the radio {device!r}: {cause}; {remedy}") from error


def _refuse_deaf_dongle(module: str, serial: str | None) -> None:
    library = troubles.RtlLibrary(module)
    readable = [dongle for dongle in library.dongles(serial) if not dongle.status]
    if readable and library.is_too_old_for(readable[0]):
        raise RunError(str(troubles.OLD_FOR_V4))
