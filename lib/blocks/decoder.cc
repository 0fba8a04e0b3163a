// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/lora_dts/decode.h>

#include "blocks/frame_sink.h"
#include "dsp/check.h"

namespace gr::lora_dts {

decoder::sptr decoder::make() { return make(default_max_wrong_chance); }

decoder::sptr decoder::make(double max_wrong_chance)
{
    check_range("max_wrong_chance", max_wrong_chance, 0, 1);
    return gnuradio::make_block_sptr<frame_sink<soft_frame>>(
        "decoder", [=](const soft_frame& input) { return decode(input, max_wrong_chance); });
}

} // namespace gr::lora_dts
