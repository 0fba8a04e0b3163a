// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/lora_dts/decode.h>

#include "blocks/frame_sink.h"

namespace gr::lora_dts {

decoder::sptr decoder::make()
{
    return gnuradio::make_block_sptr<frame_sink<soft_frame>>("decoder", decode);
}

} // namespace gr::lora_dts
