#pragma once

#include <pthread.h>

#include <csignal>
#include <memory>
#include <thread>

namespace txgate {

/// Starts a thread that takes no signals, which belong to the program that hosts the gate.
template <typename Body>
std::jthread start_background_thread(Body body) {
    sigset_t all{};
    sigset_t previous{};
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &previous);
    const auto restore = [](const sigset_t* mask) { pthread_sigmask(SIG_SETMASK, mask, nullptr); };
    const std::unique_ptr<const sigset_t, decltype(restore)> restore_at_exit(&previous);
    return std::jthread(std::move(body));
}

}  // namespace txgate
