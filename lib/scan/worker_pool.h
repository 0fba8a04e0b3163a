// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace gr::lora_dts {

/// Runs lists of tasks on several threads, of which the caller's is one.
class worker_pool
{
public:
    using task = std::function<void()>;

    explicit worker_pool(int threads);
    worker_pool(const worker_pool&) = delete;
    ~worker_pool();

    /// Returns when all are done. Throws what one of them threw, if any did.
    void run(const std::vector<task>& tasks);

private:
    void work(std::unique_lock<std::mutex>& lock);
    void stop();

    std::mutex d_mutex;
    std::condition_variable d_wanted, d_done;
    const std::vector<task>* d_tasks = nullptr;
    size_t d_unstarted = 0;
    size_t d_unfinished = 0;
    std::exception_ptr d_error;
    bool d_stopping = false;
    std::vector<std::thread> d_threads;
};

} // namespace gr::lora_dts
