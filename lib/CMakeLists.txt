# SPDX-License-Identifier: GPL-3.0-or-later
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(Threads REQUIRED)
find_package(Volk REQUIRED)
find_path(FFTW_INCLUDE_DIR fftw3.h REQUIRED)
find_library(FFTW_LIBRARY fftw3f REQUIRED)
find_library(FFTW_THREADS_LIBRARY fftw3f_threads REQUIRED)

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS *.cc)
file(GLOB_RECURSE block_sources CONFIGURE_DEPENDS blocks/*.cc)
list(REMOVE_ITEM core_sources "" ${block_sources})

# The signal processing, which knows nothing of GNU Radio.
add_library(lora_dts_core OBJECT ${core_sources})
target_include_directories(lora_dts_core PUBLIC ${PROJECT_SOURCE_DIR}/include .)
target_include_directories(lora_dts_core SYSTEM PUBLIC ${FFTW_INCLUDE_DIR})
target_link_libraries(
    lora_dts_core PUBLIC Eigen3::Eigen Volk::volk ${FFTW_THREADS_LIBRARY} ${FFTW_LIBRARY}
                         Threads::Threads)
# These let loops vectorise. -ffast-math would also remove the checks for NaN samples, and
# -march=native would tie a package to one processor: the kernels choose their own at run time.
target_compile_options(
    lora_dts_core PRIVATE $<$<CONFIG:Release>:-O3> -fopenmp-simd -fno-math-errno
                          -fno-trapping-math $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)
# No wide vector is passed across a call: dsp/lanes.h has every such function inlined.
target_compile_options(lora_dts_core PRIVATE -Wno-psabi)
if(LORA_DTS_CORE_ONLY)
    return()
endif()

add_library(gnuradio-lora_dts SHARED ${block_sources} $<TARGET_OBJECTS:lora_dts_core>)
add_library(gnuradio::gnuradio-lora_dts ALIAS gnuradio-lora_dts)
# GNU Radio's headers take seconds to compile, so several blocks are compiled as one file.
set_target_properties(gnuradio-lora_dts PROPERTIES UNITY_BUILD ON)
target_include_directories(
    gnuradio-lora_dts PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                             $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(gnuradio-lora_dts PUBLIC cxx_std_17)
target_link_libraries(
    gnuradio-lora_dts
    PUBLIC gnuradio::gnuradio-runtime
    PRIVATE $<BUILD_INTERFACE:lora_dts_core>)
target_link_options(gnuradio-lora_dts PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:--as-needed>)
if(NOT SKBUILD) # A wheel cannot hold the symbolic links of a versioned library.
    set_target_properties(
        gnuradio-lora_dts PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION
                                     ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
endif()
