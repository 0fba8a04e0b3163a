// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/lora_dts/frame.h>

#include "detect/footprint.h"

namespace gr::lora_dts {

/// A frame as one of a scan's receivers read it. Its time and its stream are those of the input.
struct sighting {
    frame read;
    uint64_t receiver; ///< a number of its own for each
    bool cleaned;      ///< read from samples whose stronger signals were brought down

    bool good() const { return read.crc != crc_status::bad; }
    double carrier_hz() const { return read.info.stream.offset_hz + read.info.freq_offset_hz; }
    double start_s() const
    {
        const frame_format& format = read.info.format;
        return read.info.time_s - (format.preamble + 2) * format.symbol_s();
    }
    double end_s() const
    {
        return start_s() + time_on_air_s(read.info.format, read.info.payload_bytes);
    }
    footprint place() const
    {
        const frame_info& info = read.info;
        return {info.format.sf, info.format.bw_hz, info.format.invert_iq,
                info.time_s,    start_s(),         end_s(),
                carrier_hz(),   info.level_dbfs,   info.stream.sample_rate};
    }
};

} // namespace gr::lora_dts
