# SPDX-License-Identifier: GPL-3.0-or-later
"""The Encoder, the Midamble Inserter and the Modulator as one block."""

from typing import Any

from gnuradio import gr

from ._native import _export_message_input, encoder, midamble_inserter, modulator
from .setters import add_setters, changeable, refuse_unknown
from .settings import real_number


class transmitter(gr.hier_block2):
    """Payloads in, on the message port `pdus` or through `send`; bursts of samples out.

    The frame's settings are those of `core.FrameFormat`. A burst is the frame, at `offset_hz` from
    the centre, and then `gap_s` of zeros. It has the tags that the UHD and Soapy sinks want.
    With `continuous`, zeros fill the time between bursts. A PDU's metadata overrides the settings
    for that frame. `freq_hz` tunes nothing: it is tagged, so that later blocks can check theirs.
    """

    def __init__(
        self,
        sample_rate: float,
        sf: int = 7,
        bw_hz: float = 125e3,
        cr: str = "4/5",
        crc: bool = True,
        implicit_header: bool = False,
        ldro: str | bool | None = "auto",
        sync_word: int | str = 0x12,
        preamble: int = 8,
        downchirps: int = 2,
        midamble_interval: int = 0,
        invert_iq: bool = False,
        textbook: bool = False,
        sx127x_sf6: bool = False,
        offset_hz: float = 0,
        amplitude: float = 1,
        gap_s: float = 0,
        continuous: bool = False,
        freq_hz: float | None = None,
    ) -> None:
        gr.hier_block2.__init__(
            self,
            "lora_dts_transmitter",
            gr.io_signature(0, 0, 0),
            gr.io_signature(1, 1, gr.sizeof_gr_complex),
        )
        self._encoder = encoder()
        self._inserter = midamble_inserter()
        self._modulator = modulator(sample_rate, continuous=continuous)
        self._settings: dict[str, Any] = {}
        self.configure(
            sf=sf,
            bw_hz=bw_hz,
            cr=cr,
            crc=crc,
            implicit_header=implicit_header,
            ldro=ldro,
            sync_word=sync_word,
            preamble=preamble,
            downchirps=downchirps,
            midamble_interval=midamble_interval,
            invert_iq=invert_iq,
            textbook=textbook,
            sx127x_sf6=sx127x_sf6,
            offset_hz=offset_hz,
            amplitude=amplitude,
            gap_s=gap_s,
            freq_hz=freq_hz,
        )
        _export_message_input(self.to_basic_block(), self._encoder, "pdus")
        self.connect(self._encoder, self._inserter, self._modulator, self)

    def configure(self, **changes: Any) -> None:
        """Changes settings for the frames that follow. If one is refused, none changes."""
        refuse_unknown(changes, _SETTINGS, "transmitter")
        settings = self._settings | changes
        settings.pop("freq_hz", None)
        self._modulator.check(**settings)
        if "freq_hz" in changes:
            freq_hz = changes["freq_hz"]
            self._modulator.set_freq_hz(
                None if freq_hz is None else real_number("freq_hz", freq_hz)
            )
        self._settings = dict(settings)
        self._modulator.set_offset_hz(settings.pop("offset_hz"))
        self._modulator.set_amplitude(settings.pop("amplitude"))
        self._modulator.set_gap_s(settings.pop("gap_s"))
        self._inserter.set_interval(int(settings.pop("midamble_interval")))
        self._encoder.configure(**settings)

    def send(self, payload: bytes, **overrides: Any) -> None:
        """Queues a frame with the settings as they are now, and any overrides.

        Besides the settings, it takes `tx_time` and `uplink_time_s`, in seconds. While the
        flowgraph runs, it waits when the queue is full. Raises ValueError for a bad frame, and
        RuntimeError if the queue is full and the flowgraph has stopped.
        """
        frame = self._settings | overrides
        self._modulator.check(**frame)
        self._encoder.send(payload, **frame)

    def finish(self) -> None:
        """Ends the flowgraph once the queued frames are out. It does not wait."""
        self._encoder.finish()

    def set_uplink(self, trajectory: Any, freq_hz: float = 0) -> None:
        """Undoes in advance the shift, rate and stretch of a `core.Trajectory`; None stops that.

        A burst starts at the trajectory's time `uplink_time_s` if the frame has one, else at
        `tx_time`, else at the Unix time when it is modulated.
        """
        self._modulator.set_uplink(trajectory, freq_hz)

    def _post(self, port: Any, message: Any) -> None:
        """As on a plain block. GNU Radio gives a hierarchical one no queue to post to."""
        self._encoder.to_basic_block()._post(port, message)


_SETTINGS = changeable(transmitter.__init__)
add_setters(transmitter, _SETTINGS)
