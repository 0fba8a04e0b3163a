// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// GNU Radio only logs what a block throws, and the rest of the graph then waits for that block for
// ever. A program that runs one graph at a time asks here whether that has happened.

#include <gnuradio/lora_dts/api.h>

#include <exception>
#include <optional>
#include <string>
#include <string_view>

namespace gr::lora_dts {

/// Forgets any failure, and from now on also notes those that the scheduler logs, of any block.
/// One that nothing can catch ends the process with its cause and status 1.
LORA_DTS_API void watch_for_failures();
/// The first since the watch began, as "block: cause".
LORA_DTS_API std::optional<std::string> first_failure();

/// For a block that deals with an exception itself. These allocate nothing, as the cause may be
/// that there is no memory.
LORA_DTS_API void note_failure(std::string_view block, std::string_view cause) noexcept;
LORA_DTS_API void note_failure(std::string_view block, const std::exception& error) noexcept;

} // namespace gr::lora_dts
