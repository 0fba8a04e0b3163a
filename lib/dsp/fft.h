// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/lora_dts/api.h>

#include <volk/volk_alloc.hh>

namespace gr::lora_dts {

class wide_fft;

/// An unscaled FFT with its own two buffers. Plans are made once for each size and shared.
class fft
{
public:
    enum direction { forward = -1, inverse = 1 };

    explicit fft(int size, direction sign = forward);

    /// This thread's forward FFT of a size. Searches that take turns on one keep it in the cache.
    static fft& shared(int size);

    int size() const { return static_cast<int>(d_in.size()); }
    cf32* in() { return d_in.data(); }
    cf32* out() { return d_out.data(); }
    const cf32* out() const { return d_out.data(); }
    /// Leaves the input as it is, so zero padding needs writing only once.
    cf32* run();

private:
    struct plan;

    volk::vector<cf32> d_in;
    volk::vector<cf32> d_out;
    direction d_sign;
    const wide_fft* d_own = nullptr;
    const plan* d_plan = nullptr;
};

} // namespace gr::lora_dts
