# SPDX-License-Identifier: GPL-3.0-or-later
# Built only when asked for. GoogleTest is linked by name, so that configuring does not need it.
file(GLOB unit_sources CONFIGURE_DEPENDS *.cc)
add_executable(unit_tests ${unit_sources})
target_compile_options(unit_tests PRIVATE -O1)
target_link_libraries(unit_tests PRIVATE lora_dts_core gtest_main gtest)
