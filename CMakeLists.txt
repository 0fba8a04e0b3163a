# SPDX-License-Identifier: GPL-3.0-or-later
# GNU Radio's package uses FindPythonInterp, which the policies of CMake 3.27 remove.
cmake_minimum_required(VERSION 3.18...3.26)

# pyproject.toml holds the version, so that the wheel and the library cannot disagree.
file(STRINGS pyproject.toml version_line REGEX "^version = ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(
    gr-lora_dts
    VERSION ${version}
    DESCRIPTION "GNU Radio blocks for LoRa links to and from low-orbit satellites"
    LANGUAGES CXX C)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
find_program(CCACHE_PROGRAM ccache)
if(CCACHE_PROGRAM)
    list(APPEND CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE_PROGRAM})
endif()

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_BUILD_RPATH_USE_ORIGIN ON)
add_compile_options(-Wall -Wextra)

option(LORA_DTS_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)
option(LORA_DTS_FUZZ "Build the libFuzzer harnesses, with the sanitizers (needs Clang)" OFF)
if(LORA_DTS_SANITIZE OR LORA_DTS_FUZZ)
    set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
    add_compile_options(${sanitizers} -O1 -g1 -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS)
    add_link_options(${sanitizers})
endif()

option(LORA_DTS_CORE_ONLY "Build the core and its tests alone, with no GNU Radio or Python" OFF)
if(LORA_DTS_CORE_ONLY)
    add_subdirectory(lib)
    add_subdirectory(tests/unit)
    add_subdirectory(tests/arm)
    return()
endif()

include(GNUInstallDirs)
find_package(Gnuradio 3.10 REQUIRED)

add_subdirectory(lib)
add_subdirectory(python)
add_subdirectory(tests/unit EXCLUDE_FROM_ALL)
if(LORA_DTS_FUZZ)
    add_subdirectory(tests/fuzz)
endif()
include(cmake/Install.cmake)
include(cmake/Package.cmake)
