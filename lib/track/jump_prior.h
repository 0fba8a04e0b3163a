// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// What is expected of jumps on a link that is not known to have any.

namespace gr::lora_dts {

inline constexpr double jump_chance = 0.002; ///< at any one chirp
/// Jumps are as likely at every scale, so one of d steps up has this chance over d.
inline constexpr double one_step_chance = 0.08;
/// The share of jumps that are too small to change a value.
inline constexpr double harmless_chance = 0.3;
/// The log of the odds of a jump is cut off here, which keeps them finite.
inline constexpr double max_log_odds = 100;

} // namespace gr::lora_dts
