#pragma once

#include <pthread.h>
#include <sys/resource.h>
#include <unistd.h>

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

/// Makes the calling thread yield to those that decide, where they compete for a core. It keeps a
/// quarter of that core, so its work is delayed but never starved.
inline void lower_own_priority() {
    constexpr int kNiceness = 5;
    const auto thread = static_cast<id_t>(gettid());
    if (getpriority(PRIO_PROCESS, thread) < kNiceness) {
        setpriority(PRIO_PROCESS, thread, kNiceness);
    }
}

}  // namespace txgate
