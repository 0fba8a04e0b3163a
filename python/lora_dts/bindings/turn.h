// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pybind11/pybind11.h>

#include <condition_variable>
#include <map>
#include <mutex>
#include <thread>

namespace gr::lora_dts {

/// Releases the GIL for work on one object. Python threads that share the object take turns.
class __attribute__((visibility("hidden"))) turn
{
public:
    explicit turn(const void* object) : d_object(object)
    {
        std::unique_lock lock(s_mutex);
        const std::thread::id self = std::this_thread::get_id();
        if (const auto user = s_users.find(object); user != s_users.end() && user->second == self)
            throw std::runtime_error("an object cannot be used from inside one of its own calls");
        s_freed.wait(lock, [&] { return s_users.emplace(object, self).second; });
    }

    ~turn()
    {
        const std::lock_guard lock(s_mutex);
        s_users.erase(d_object);
        s_freed.notify_all();
    }

    turn(const turn&) = delete;
    turn& operator=(const turn&) = delete;

private:
    const pybind11::gil_scoped_release d_released;
    const void* d_object;

    static inline std::mutex s_mutex;
    static inline std::condition_variable s_freed;
    static inline std::map<const void*, std::thread::id> s_users;
};

} // namespace gr::lora_dts
