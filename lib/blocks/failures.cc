// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/failures.h"

#include <gnuradio/logger.h>
#include <spdlog/sinks/base_sink.h>

#include <array>
#include <cstdio>
#include <cstdlib>
#include <mutex>

namespace gr::lora_dts {
namespace {

constexpr size_t max_text_bytes = 1024;

struct failure_record {
    std::mutex mutex;
    std::array<char, max_text_bytes> text{};
    size_t length = 0;
} first;

/// What lies between two marks, or all of the text if it lacks one.
std::string_view between(std::string_view text, std::string_view opening, std::string_view closing)
{
    const size_t open = text.find(opening);
    if (open == std::string_view::npos)
        return text;
    const std::string_view rest = text.substr(open + opening.size());
    return closing.empty() ? rest : rest.substr(0, rest.find(closing));
}

/// Takes the last words of a block's thread, which read
/// "ERROR thread[thread-per-block[0]: <block NAME(1)>]: CAUSE".
class scheduler_sink : public spdlog::sinks::base_sink<std::mutex>
{
    void sink_it_(const spdlog::details::log_msg& message) override
    {
        const std::string_view logger(message.logger_name.data(), message.logger_name.size());
        const std::string_view text(message.payload.data(), message.payload.size());
        if (message.level >= spdlog::level::err && logger == "thread_body_wrapper")
            note_failure(between(text, "<block ", "("), between(text, ">]: ", ""));
    }

    void flush_() override {}
};

/// With no memory left, an exception can come where nothing may catch it.
[[noreturn]] void exit_with_cause() noexcept
{
    try {
        if (const std::exception_ptr uncaught = std::current_exception())
            std::rethrow_exception(uncaught);
    } catch (const std::exception& error) {
        note_failure("a block", error);
    } catch (...) {
        note_failure("a block", "an unknown exception");
    }
    if (first.length == 0)
        std::abort();
    std::fprintf(stderr, "lora-dts: error: %.*s\n", static_cast<int>(first.length),
                 first.text.data());
    std::_Exit(EXIT_FAILURE);
}

} // namespace

void watch_for_failures()
{
    gr::logging& logs = gr::logging::singleton();
    static std::once_flag added;
    std::call_once(added, [&] { logs.add_default_sink(std::make_shared<scheduler_sink>()); });
    std::set_terminate(exit_with_cause);
    if (logs.default_level() > spdlog::level::err) // the user has turned the log off
        logs.set_default_level(spdlog::level::err);
    const std::lock_guard lock(first.mutex);
    first.length = 0;
}

std::optional<std::string> first_failure()
{
    const std::lock_guard lock(first.mutex);
    if (first.length == 0)
        return std::nullopt;
    return std::string(first.text.data(), first.length);
}

void note_failure(std::string_view block, std::string_view cause) noexcept
{
    const std::lock_guard lock(first.mutex);
    if (first.length > 0)
        return;
    if (cause == std::bad_alloc().what() || cause.substr(0, cause.find(':')) == "MemoryError")
        cause = "out of memory";
    // Python's exceptions go on with a traceback.
    for (const std::string_view part :
         {block, std::string_view(": "), cause.substr(0, cause.find('\n'))})
        first.length += part.copy(first.text.data() + first.length, max_text_bytes - first.length);
}

void note_failure(std::string_view block, const std::exception& error) noexcept
{
    note_failure(block, error.what());
}

} // namespace gr::lora_dts
