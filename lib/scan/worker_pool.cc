// SPDX-License-Identifier: GPL-3.0-or-later
#include "scan/worker_pool.h"

#include <utility>

namespace gr::lora_dts {

worker_pool::worker_pool(int threads)
{
    try {
        for (int i = 1; i < threads; i++)
            d_threads.emplace_back([this] {
                std::unique_lock lock(d_mutex);
                while (!d_stopping) {
                    work(lock);
                    d_wanted.wait(lock, [this] { return d_stopping || d_unstarted > 0; });
                }
            });
    } catch (...) {
        stop();
        throw;
    }
}

worker_pool::~worker_pool() { stop(); }

void worker_pool::stop()
{
    {
        const std::lock_guard lock(d_mutex);
        d_stopping = true;
    }
    d_wanted.notify_all();
    for (std::thread& each : d_threads)
        each.join();
}

void worker_pool::work(std::unique_lock<std::mutex>& lock)
{
    while (d_unstarted > 0) {
        const task& next = (*d_tasks)[d_tasks->size() - d_unstarted--];
        lock.unlock();
        std::exception_ptr error;
        try {
            next();
        } catch (...) {
            error = std::current_exception();
        }
        lock.lock();
        if (error)
            d_error = error;
        if (--d_unfinished == 0)
            d_done.notify_one();
    }
}

void worker_pool::run(const std::vector<task>& tasks)
{
    std::unique_lock lock(d_mutex);
    d_tasks = &tasks;
    d_unstarted = d_unfinished = tasks.size();
    if (tasks.size() > 1)
        d_wanted.notify_all();
    work(lock);
    d_done.wait(lock, [this] { return d_unfinished == 0; });
    if (d_error)
        std::rethrow_exception(std::exchange(d_error, nullptr));
}

} // namespace gr::lora_dts
