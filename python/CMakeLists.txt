# SPDX-License-Identifier: GPL-3.0-or-later

# GNU Radio's package names the interpreter that it serves, which need not be the one on PATH.
if(NOT Python_EXECUTABLE)
    set(Python_EXECUTABLE ${PYTHON_EXECUTABLE})
endif()
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
# Bindings can derive from GNU Radio's classes only if both use the same pybind11 internals, so
# take the system's pybind11, with which GNU Radio was built, and not one from pip.
find_package(pybind11 CONFIG REQUIRED HINTS ${Gnuradio_DIR}/../../.. ${Gnuradio_DIR}/../../../..
                                      NO_CMAKE_PATH NO_CMAKE_ENVIRONMENT_PATH)

set(package_source ${CMAKE_CURRENT_SOURCE_DIR}/lora_dts)
set(package_build ${CMAKE_CURRENT_BINARY_DIR}/gnuradio/lora_dts)

file(GLOB binding_sources CONFIGURE_DEPENDS lora_dts/bindings/*.cc)
pybind11_add_module(_native NO_EXTRAS ${binding_sources})
target_link_libraries(_native PRIVATE gnuradio-lora_dts)
target_include_directories(_native PRIVATE ${PROJECT_SOURCE_DIR}/lib)
# No time is spent in the bindings, and optimising them is most of a build.
target_compile_options(_native PRIVATE -O1)
target_compile_definitions(_native PRIVATE LORA_DTS_VERSION="${PROJECT_VERSION}")
# As with the blocks, the headers cost more than the files.
set_target_properties(_native PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package_build} UNITY_BUILD ON)

# The build tree holds an importable package: links to the sources, so that edits need no rebuild.
file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${package_source} lora_dts/*.py lora_dts/*/__init__.py)
list(TRANSFORM modules REPLACE "/.*" "")
file(MAKE_DIRECTORY ${package_build})
file(GLOB linked RELATIVE ${package_build} ${package_build}/*)
foreach(name IN LISTS linked)
    if(IS_SYMLINK ${package_build}/${name} AND NOT name IN_LIST modules)
        file(REMOVE ${package_build}/${name})
    endif()
endforeach()
foreach(name IN LISTS modules)
    if(NOT EXISTS ${package_build}/${name})
        file(CREATE_LINK ${package_source}/${name} ${package_build}/${name} SYMBOLIC)
    endif()
endforeach()
