// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <pybind11/pybind11.h>

/// The Python class of a block, which a flowgraph can connect.
template <typename Block>
using block_class = pybind11::class_<Block, gr::block, gr::basic_block, typename Block::sptr>;
