// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/frame_stream.h"

namespace gr::lora_dts {
namespace {

struct value_to_pmt {
    pmt::pmt_t operator()(bool value) const { return pmt::from_bool(value); }
    pmt::pmt_t operator()(int64_t value) const { return pmt::from_long(value); }
    pmt::pmt_t operator()(double value) const { return pmt::from_double(value); }
    pmt::pmt_t operator()(const std::string& value) const { return pmt::intern(value); }
};

} // namespace

pmt::pmt_t to_metadata(const report& keys)
{
    // The keys are distinct, so dict_add's search for each would be wasted.
    pmt::pmt_t dict = pmt::make_dict();
    for (auto entry = keys.rbegin(); entry != keys.rend(); ++entry)
        dict =
            pmt::acons(pmt::intern(entry->first), std::visit(value_to_pmt(), entry->second), dict);
    return dict;
}

pmt::pmt_t to_metadata(const estimate_report& columns)
{
    pmt::pmt_t dict = pmt::make_dict();
    const size_t slots = columns.time_s.size();
    for (const auto& [key, column] :
         {std::pair{"midamble", pmt::init_u8vector(slots, columns.midamble)},
          {"rate_hz_s", pmt::init_f64vector(slots, columns.rate_hz_s)},
          {"hz", pmt::init_f64vector(slots, columns.hz)},
          {"time_s", pmt::init_f64vector(slots, columns.time_s)}})
        dict = pmt::dict_add(dict, pmt::intern(key), column);
    return dict;
}

pmt::pmt_t estimates_message(report keys, const frame_info& info)
{
    // As text, these two would stay in PMT's table of symbols for good.
    const auto is_new_text = [](const auto& entry) {
        return entry.first == "payload" || entry.first == "utc";
    };
    keys.erase(std::remove_if(keys.begin(), keys.end(), is_new_text), keys.end());
    return pmt::dict_add(to_metadata(keys), estimates_port(),
                         to_metadata(describe_estimates(info)));
}

} // namespace gr::lora_dts
