# SPDX-License-Identifier: GPL-3.0-or-later
# `cpack` makes a Debian package from a build that was configured with the prefix /usr.
if(SKBUILD OR NOT CMAKE_INSTALL_PREFIX STREQUAL "/usr")
    return()
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME gr-lora-dts) # Debian allows no underscore.
set(CPACK_PACKAGE_CONTACT "The gr-lora_dts maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "A LoRa transmitter, a satellite channel and a receiver that tracks Doppler,
for GNU Radio Companion, Python and C++, and the lora-dts command.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)

# The bindings load in one minor version of Python only.
math(EXPR next_minor "${PYTHON_VERSION_MINOR} + 1")
string(
    JOIN ", " CPACK_DEBIAN_PACKAGE_DEPENDS
    gnuradio
    "python3 (>= 3.${PYTHON_VERSION_MINOR}~)"
    "python3 (<< 3.${next_minor})"
    libjs-chart.js
    python3-defusedxml
    python3-flask
    python3-matplotlib
    python3-numpy
    python3-prometheus-client
    python3-scipy
    python3-sgp4
    python3-skyfield
    python3-soapysdr
    python3-tqdm
    python3-waitress
    python3-yaml
    python3-zmq
    python3-zstandard)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gnuradio-dev, python3-distributed, soapysdr-module-all, uhd-host")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_LIST_DIR}/debian/postinst
                                       ${CMAKE_CURRENT_LIST_DIR}/debian/prerm)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS gir1.2-gtk-3.0) # Companion needs it; Debian 12 leaves it out.
include(CPack)
