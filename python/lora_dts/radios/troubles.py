# SPDX-License-Identifier: GPL-3.0-or-later
"""Why a radio on USB cannot be used. A driver says only that it found none, or cannot open it."""

import ctypes
import grp
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from .profiles import PROFILES

USB_DEVICES = Path("/sys/bus/usb/devices")
USB_NODES = Path("/dev/bus/usb")

_LIBUSB_ACCESS, _LIBUSB_BUSY = -3, -6
# librtlsdr has no call for its version, and forks of 0.6 know the V4 too. All that do print this.
_KNOWS_V4 = b"RTL-SDR Blog V4 Detected"


class Trouble(NamedTuple):
    cause: str
    remedy: str

    def __str__(self) -> str:
        return f"{self.cause}; {self.remedy}"


class Plugged(NamedTuple):
    driver: str
    node: Path
    holders: set[str]  # the kernel's drivers for it; usbfs stands for a program


def busy(title: str) -> Trouble:
    return Trouble(
        f"the {title} is busy: another program is using it",
        "close that program (Gqrx, rtl_tcp, or a station that runs as a service)",
    )


def forbidden(title: str) -> Trouble:
    cause = f"you have no permission to use the {title}"
    with suppress(KeyError):
        if grp.getgrnam("plugdev").gr_gid in os.getgroups():
            return Trouble(
                cause, "you are in plugdev, so plug it in again for udev's rule to apply"
            )
    return Trouble(cause, "run `sudo usermod -aG plugdev $USER`, log in again and plug it in again")


_TELEVISION = Trouble(
    "the kernel's television driver has the RTL-SDR",
    "run `echo blacklist dvb_usb_rtl28xxu | sudo tee /etc/modprobe.d/rtl-sdr.conf` and restart",
)
OLD_FOR_V4 = Trouble(
    "this is an RTL-SDR Blog V4, which this librtlsdr would open and then tune wrongly",
    "install librtlsdr 2.0 or later, as Debian 13 and Ubuntu 24.04 have",
)


def plugged_radios() -> Iterator[Plugged]:
    """From the kernel's list. No device is opened."""
    drivers = {usb_id: name for name, profile in PROFILES.items() for usb_id in profile.usb_ids}
    for folder in sorted(USB_DEVICES.glob("*")):
        with suppress(OSError, ValueError, KeyError):
            vendor, product, bus, number = (
                (folder / name).read_text().strip()
                for name in ("idVendor", "idProduct", "busnum", "devnum")
            )
            node = USB_NODES / f"{int(bus):03}" / f"{int(number):03}"
            holders = {link.resolve().name for link in folder.glob("*:*/driver")}
            yield Plugged(drivers[f"{vendor}:{product}"], node, holders)


def usb_trouble(radio: Plugged) -> Trouble | None:
    title = PROFILES[radio.driver].title
    if radio.node.exists() and not os.access(radio.node, os.R_OK | os.W_OK):
        return forbidden(title)
    return busy(title) if "usbfs" in radio.holders else None


def why_not_open(driver: str, module: str | None, serial: str | None) -> Trouble:
    """After a failure. `module` is the file of the SoapySDR driver, which has been loaded."""
    if driver == "rtlsdr" and module and (trouble := RtlLibrary(module).trouble(serial)):
        return trouble
    for radio in plugged_radios():
        if radio.driver == driver and (trouble := usb_trouble(radio)):
            return trouble
    return Trouble("", "check that it is plugged in and that no other program has it")


class Dongle(NamedTuple):
    position: int
    status: int  # of reading its names: 0, or libusb's error
    maker: str
    product: str
    serial: str


class RtlLibrary:
    """The librtlsdr that a SoapySDR module links. It tells more than the module passes on."""

    def __init__(self, module: str) -> None:
        self._library: Any = ctypes.CDLL(module)

    def dongles(self, serial: str | None = None) -> list[Dongle]:
        found = []
        for index in range(self._library.rtlsdr_get_device_count()):
            names = [ctypes.create_string_buffer(256) for _ in range(3)]
            status = self._library.rtlsdr_get_device_usb_strings(index, *names)
            found.append(Dongle(index, status, *(n.value.decode(errors="replace") for n in names)))
        return [dongle for dongle in found if dongle.status or serial in (None, dongle.serial)]

    def is_too_old_for(self, dongle: Dongle) -> bool:
        if (dongle.maker, dongle.product) != ("RTLSDRBlog", "Blog V4"):
            return False
        mapped = {line.split(maxsplit=5)[-1] for line in _lines(Path("/proc/self/maps"))}
        files = [Path(path) for path in mapped if Path(path).name.startswith("librtlsdr.so")]
        return any(file.is_file() and _KNOWS_V4 not in file.read_bytes() for file in files)

    def trouble_of(self, dongle: Dongle) -> Trouble | None:
        """Opens it for a moment."""
        if dongle.status == _LIBUSB_ACCESS:
            return forbidden("RTL-SDR")
        if self.is_too_old_for(dongle):
            return OLD_FOR_V4
        device = ctypes.c_void_p()
        status = self._library.rtlsdr_open(ctypes.byref(device), dongle.position)
        if status == 0:
            self._library.rtlsdr_close(device)
            return None
        if status == _LIBUSB_ACCESS:
            return forbidden("RTL-SDR")
        if status != _LIBUSB_BUSY:
            return Trouble(f"the RTL-SDR gives USB error {status}", "try another cable or port")
        holders = {name for radio in plugged_radios() for name in radio.holders}
        by_kernel = "dvb_usb_rtl28xxu" in holders and "usbfs" not in holders
        return _TELEVISION if by_kernel else busy("RTL-SDR")

    def trouble(self, serial: str | None) -> Trouble | None:
        """Of the dongle that the driver would take."""
        everything, chosen = self.dongles(), self.dongles(serial)
        if not everything:
            return Trouble("no RTL-SDR is plugged in", "check its cable, and that lsusb lists it")
        if not chosen:
            serials = ", ".join(repr(dongle.serial) for dongle in everything)
            return Trouble(f"no RTL-SDR has the serial {serial!r}", f"there is {serials}")
        return self.trouble_of(chosen[0])


def _lines(path: Path) -> list[str]:
    return path.read_text(errors="replace").splitlines() if path.exists() else []
