# SPDX-License-Identifier: GPL-3.0-or-later
add_executable(receive receive.cc)
target_link_libraries(receive PRIVATE lora_dts_core)
