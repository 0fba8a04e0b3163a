# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs lora-dts with stand-ins for the UHD blocks, since opening a real one searches the network.

Each call on a stand-in must fit a signature of the real block. In the working folder, the source
plays air.cf32, the sink writes sent.cf32, and calls and tags go to usrp.json. USRP_BOARD
names the board, and USRP_EVENTS gives what the sink reports of each burst in turn.
"""

import json
import os
import re
import sys
import time
from pathlib import Path

import numpy as np
import pmt
from gnuradio import gr, uhd

REAL_SOURCE, REAL_SINK = uhd.usrp_source, uhd.usrp_sink
MASTER_CLOCK_HZ = 100e6
OVERFLOW_AT, OVERFLOW_SAMPLES = 300_000, 50_000
events = []


def fits(value, type_name):
    if type_name.endswith(("float", "SupportsFloat")):
        return isinstance(value, int | float)
    if type_name.endswith("SupportsInt"):
        return isinstance(value, int)
    return type_name.rpartition(".")[2] in [kind.__name__ for kind in type(value).__mro__]


def check_call(real, name, arguments, keywords):
    """pybind11 writes each overload into the docstring. Raises TypeError if none takes the call."""
    for text in re.findall(rf"{name}\(self: [\w.]+(.*)\) ->", getattr(real, name).__doc__):
        parameters = re.findall(r", (\w+): ([\w.]+)( =)?", text)
        names = [parameter[0] for parameter in parameters]
        given = dict(zip(names, arguments, strict=False)) | keywords
        if (
            len(given) == len(arguments) + len(keywords)
            and given.keys() <= set(names)
            and all(fits(given[n], kind) if n in given else usual for n, kind, usual in parameters)
        ):
            return
    raise TypeError(f"{real.__name__}.{name} does not take {arguments} {keywords}")


class Settings:
    """Those of an N210, whose rates are its clock divided by a whole number."""

    rate = freq_hz = 0.0

    def get_samp_rates(self):
        return uhd.meta_range_t(MASTER_CLOCK_HZ / 512, MASTER_CLOCK_HZ / 4)

    def set_samp_rate(self, rate):
        self.rate = MASTER_CLOCK_HZ / round(MASTER_CLOCK_HZ / rate)

    def get_samp_rate(self):
        return self.rate

    def get_freq_range(self, chan):
        return uhd.meta_range_t(50e6, 2.2e9)

    def set_center_freq(self, freq_hz, chan):
        self.freq_hz = freq_hz

    def get_center_freq(self, chan):
        return self.freq_hz

    def get_gain_names(self, chan):
        return ["PGA0"]

    def get_gain_range(self, *stage_and_channel):
        return uhd.meta_range_t(0, 31.5)

    def get_antennas(self, chan):
        return ["TX/RX", "RX2"]

    def set_rx_agc(self, enable, chan):
        """Where there is none, UHD only logs a warning."""

    def get_usrp_info(self, chan):
        return {"mboard_id": os.environ.get("USRP_BOARD", "N210r4"), "mboard_serial": "F4A2C1"}

    def set_gain(self, *arguments):
        pass

    set_antenna = set_time_now = set_gain


class StandIn(gr.sync_block):
    def __init__(self, real, inputs, outputs, arguments, keywords):
        gr.sync_block.__init__(self, real.__name__, inputs, outputs)
        check_call(real, "__init__", arguments, keywords)
        events.append(["open", arguments[0], arguments[1].cpu_format, *keywords.values()])
        self.settings = Settings()
        for name in dir(Settings):
            if name.startswith(("get_", "set_")):
                setattr(self, name, self._checked(real, name))

    def _checked(self, real, name):
        def call(*arguments, **keywords):
            check_call(real, name, arguments, keywords)
            plain = [a.get_real_secs() if isinstance(a, uhd.time_spec_t) else a for a in arguments]
            events.append([name, *plain])
            return getattr(self.settings, name)(*arguments, **keywords)

        return call


class Source(StandIn):
    """Its clock starts at 7.25 s, as if just switched on, and it overflows once."""

    def __init__(self, *arguments, **keywords):
        super().__init__(REAL_SOURCE, None, [np.complex64], arguments, keywords)
        self.air = np.fromfile("air.cf32", np.complex64)
        self.position = 0

    def work(self, inputs, outputs):
        if self.position in (0, OVERFLOW_AT):
            self.position += OVERFLOW_SAMPLES if self.position else 0
            whole_s, fraction_s = divmod(7.25 + self.position / self.settings.rate, 1)
            stamp = pmt.make_tuple(pmt.from_uint64(int(whole_s)), pmt.from_double(fraction_s))
            self.add_item_tag(0, self.nitems_written(0), pmt.intern("rx_time"), stamp)
        end = OVERFLOW_AT if self.position < OVERFLOW_AT else None
        samples = self.air[self.position : end][: len(outputs[0])]
        outputs[0][: len(samples)] = samples
        self.position += len(samples)
        return len(samples)


class Sink(StandIn):
    def __init__(self, *arguments, **keywords):
        super().__init__(REAL_SINK, [np.complex64], None, arguments, keywords)
        self.message_port_register_out(pmt.intern("async_msgs"))
        self.reports = os.environ.get("USRP_EVENTS", "").split(",")
        self.start_s = self.first_sample = 0

    def report(self, code, time_s):
        """As usrp_sink_impl::async_event_loop does."""
        stamp = pmt.cons(pmt.from_long(int(time_s)), pmt.from_double(time_s % 1))
        value = pmt.dict_add(pmt.make_dict(), pmt.intern("event_code"), pmt.list1(pmt.intern(code)))
        value = pmt.dict_add(value, pmt.intern("time_spec"), stamp)
        self.message_port_pub(
            pmt.intern("async_msgs"), pmt.cons(pmt.intern("uhd_async_msg"), value)
        )

    def work(self, inputs, outputs):
        for tag in self.get_tags_in_window(0, 0, len(inputs[0])):
            events.append([str(tag.key), pmt.to_python(tag.value), tag.offset, time.time()])
            if str(tag.key) == "tx_time":
                self.start_s, self.first_sample = sum(pmt.to_python(tag.value)), tag.offset
            elif str(tag.key) == "tx_eob":
                code = self.reports.pop(0) if self.reports else ""
                if code not in ("", "silence"):
                    self.report(code, self.start_s + 0.001)
                if code not in ("time_error", "silence"):
                    length_s = (tag.offset + 1 - self.first_sample) / self.settings.rate
                    self.report("burst_ack", self.start_s + length_s)
        with open("sent.cf32", "ab") as file:
            inputs[0].tofile(file)
        return len(inputs[0])


if __name__ == "__main__":
    from gnuradio.lora_dts.cli.main import main

    uhd.usrp_source, uhd.usrp_sink = Source, Sink
    status = main()
    Path("usrp.json").write_text(json.dumps(events))
    sys.exit(status)
