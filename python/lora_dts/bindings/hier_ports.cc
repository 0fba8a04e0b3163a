// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/end_marker.h"

#include <gnuradio/hier_block2.h>

#include <pybind11/pybind11.h>

namespace py = pybind11;

namespace {

/// A hierarchical block keeps both ends of each message connection. Given an owning pointer to
/// itself, as msg_connect from Python gives it, neither it nor its children are ever freed.
gr::basic_block_sptr unowned(gr::hier_block2& block) { return {gr::basic_block_sptr(), &block}; }

} // namespace

/// For hierarchical blocks. An export makes a child's message port one of its own, of that name.
void bind_hier_ports(py::module_& m)
{
    m.def("_end_marker", &gr::lora_dts::make_end_marker);
    m.def("_export_message_input",
          [](gr::hier_block2& owner, const gr::basic_block_sptr& child, const std::string& port) {
              owner.message_port_register_hier_in(pmt::intern(port));
              owner.msg_connect(unowned(owner), port, child, port);
          });
    m.def("_export_message_output",
          [](gr::hier_block2& owner, const gr::basic_block_sptr& child, const std::string& port) {
              owner.message_port_register_hier_out(pmt::intern(port));
              owner.msg_connect(child, port, unowned(owner), port);
          });
}
