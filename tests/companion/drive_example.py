# SPDX-License-Identifier: GPL-3.0-or-later
"""drive_example.py SCRIPT: works an example that has a window or a radio, as its user would.

Radios are stand-ins that play air.cf32. A real one is never opened: it would search the network.
"""

import json
import runpy
import sys
import threading
from pathlib import Path

from gnuradio import blocks, gr, soapy, uhd

sys.path.append(str(Path(__file__).parents[1] / "station"))
import usrp_stand_in

REAL_SOAPY_SOURCE = soapy.source
report = {"calls": usrp_stand_in.events}


class RtlSdr(gr.hier_block2):
    def __init__(self, *arguments):
        stream = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        gr.hier_block2.__init__(self, "rtlsdr", gr.io_signature(0, 0, 0), stream)
        report["calls"].append(["open", arguments[0]])
        self.connect(blocks.file_source(gr.sizeof_gr_complex, "air.cf32"), self)
        for name in dir(REAL_SOAPY_SOURCE):
            if name.startswith("set_"):
                setattr(self, name, lambda *values, n=name: report["calls"].append([n, *values]))

    # Later releases of Companion also ask these.
    def get_setting_info(self):
        return []

    def get_gain_mode(self, channel):
        return False


def until(condition, between=lambda: None):
    while not condition():  # The test that started us has the time limit.
        between()
        threading.Event().wait(0.01)


def window(top_block):
    from PyQt5 import QtWidgets

    report["application"] = application = QtWidgets.QApplication([])
    top = top_block()
    top.show()
    return top, application.processEvents


def pass_simulator(top_block):
    top, process_events = window(top_block)
    top.set_sf(8)
    top.start()
    report["steps"] = []
    for name, value in [
        ("estimator", "midamble-linear"),
        ("snr", -6),
        ("position", 200),
        ("sf", 7),
    ]:
        getattr(top, f"set_{name}")(value)
        changed_s = top.plot.history().end_s + 0.3  # past what was already on its way

        def later(changed_s=changed_s):
            return [e for e in top.plot.history().estimates if e.good and e.time_s > changed_s]

        until(later, process_events)
        report["steps"].append(later()[0]._asdict())
    until(lambda: top.slider.slider.value() >= 200, process_events)

    def move_to(time_s):
        """Drags the slider, and returns the stream's time once the channel is there."""
        top.slider.slider.setValue(time_s)
        until(lambda: abs(top.doppler_channel.state()["time_s"] - time_s) < 50, process_events)
        return top.plot.history().end_s + 0.3

    top.set_sf(10)
    top.set_estimator("point")
    moved_s = move_to(-1)
    until(lambda: top.plot.history().courses[-1].time_s > moved_s, process_events)
    top.plot.redraw()
    drawn = [line.get_ydata() for line in top.plot._axes["error"].lines[:2]]
    report["drawn_error_hz"] = [float(errors[-2]) for errors in drawn if len(errors)]

    moved_s = move_to(366)
    until(lambda: top.plot.history().end_s > moved_s + 1.5, process_events)
    until(lambda: "has set" in top.slider.label.text(), process_events)
    report["after_set"] = sum(e.time_s > moved_s for e in top.plot.history().estimates if e.good)
    top.stop()
    top.wait()
    top.plot.redraw()
    report["label"] = top.plot.label.text()
    top.grab().save("window.png")


def crowd(top_block):
    top, process_events = window(top_block)
    top.start()
    until(lambda: top.plot.tally().totals["received"] > 20, process_events)
    top.set_sf(8)
    top.set_load(10)
    second = max(top.plot.tally().sent) + 2
    # A live receiver that is short of time gets fewer frames, so this waits for a number of them.
    until(
        lambda: sum(n for at, n in top.plot.tally().received.items() if at >= second) > 150,
        process_events,
    )
    top.stop()
    top.wait()
    top.plot.redraw()
    report["sent_in_a_second"] = top.plot.tally().sent[second]
    report["label"] = top.plot.label.text()
    top.grab().save("window.png")


def rtlsdr_receiver(top_block):
    top, process_events = window(top_block)
    top.start()
    until(lambda: top.plot.history().counts["ok"], process_events)
    top.wait()
    top.set_gain(12)
    top.plot.redraw()
    report["label"] = top.plot.label.text()


def usrp_transceiver(top_block):
    top = top_block(device="serial=stand-in", freq=868.1e6, sf=7)
    top.beacon.set_period(20)
    top.start()
    until(lambda: top.frame_printer.counts["ok"] and any(e[0] == "tx_eob" for e in report["calls"]))
    top.stop()
    top.wait()


if __name__ == "__main__":
    soapy.source = RtlSdr
    uhd.usrp_source, uhd.usrp_sink = usrp_stand_in.Source, usrp_stand_in.Sink
    script, *options = sys.argv[1:]
    name = Path(script).stem
    try:
        if options:
            sys.argv = [script, *options]
            runpy.run_path(script, run_name="__main__")
        else:
            globals()[name](runpy.run_path(script)[name])
    finally:
        kept = {key: value for key, value in report.items() if key != "application"}
        Path("report.json").write_text(json.dumps(kept))
