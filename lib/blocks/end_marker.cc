// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/end_marker.h"

#include "blocks/buffered_block.h"

namespace gr::lora_dts {
namespace {

class end_marker : public buffered_block<gr_complex, gr_complex>
{
public:
    end_marker()
        : gr::block("end_marker", gr::io_signature::make(1, 1, sizeof(gr_complex)),
                    gr::io_signature::make(1, 1, sizeof(gr_complex)))
    {
    }

private:
    size_t take(const gr_complex* in, size_t n, const std::vector<gr::tag_t>& tags) override
    {
        output().assign(in, in + n);
        for (const gr::tag_t& tag : tags)
            tag_output(tag.offset, tag.key, tag.value);
        return n;
    }

    void flush() override
    {
        output().emplace_back();
        tag_output(0, pmt::intern("stream_end"), pmt::PMT_T);
    }
};

} // namespace

gr::block_sptr make_end_marker() { return gnuradio::make_block_sptr<end_marker>(); }

} // namespace gr::lora_dts
