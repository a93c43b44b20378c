#include "gate/control_socket.hpp"

#include <fcntl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>

#include <array>
#include <boost/endian/conversion.hpp>
#include <cerrno>

#include "base/hex.hpp"
#include "base/text.hpp"
#include "base/thread.hpp"

namespace txgate {
namespace {

constexpr const char* kSocketName = "control.sock";
constexpr std::size_t kMaxClients = 32;
constexpr std::uint64_t kMaxMessageBytes = std::uint64_t{4} << 30U;
constexpr int kServerPatienceSeconds = 10;
constexpr int kClientPatienceSeconds = 60;

FileDescriptor open_directory(const std::string& path) {
    return FileDescriptor(::open(path.c_str(), O_PATH | O_DIRECTORY | O_CLOEXEC));
}

FileDescriptor new_socket() {
    return FileDescriptor(::socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
}

/// Calls bind or connect. A socket's path holds only 107 bytes, so a longer one goes through the
/// directory's descriptor.
template <typename Call>
bool attach(Call call, const FileDescriptor& socket, const std::string& directory_path,
            const FileDescriptor& directory) {
    sockaddr_un address{};
    address.sun_family = AF_UNIX;
    std::string path = directory_path + "/" + kSocketName;
    if (path.size() >= sizeof(address.sun_path)) {
        path = "/proc/self/fd/" + std::to_string(directory.get()) + "/" + kSocketName;
    }
    path.copy(std::data(address.sun_path), path.size());
    return call(socket.get(), reinterpret_cast<const sockaddr*>(&address), sizeof(address)) == 0;
}

void set_patience(const FileDescriptor& socket, int seconds) {
    const timeval limit{seconds, 0};
    ::setsockopt(socket.get(), SOL_SOCKET, SO_RCVTIMEO, &limit, sizeof(limit));
    ::setsockopt(socket.get(), SOL_SOCKET, SO_SNDTIMEO, &limit, sizeof(limit));
}

bool is_from_owner(const FileDescriptor& socket) {
    ucred peer{};
    socklen_t size = sizeof(peer);
    return ::getsockopt(socket.get(), SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 &&
           (peer.uid == ::geteuid() || peer.uid == 0);
}

bool send_all(const FileDescriptor& socket, std::string_view bytes) {
    while (!bytes.empty()) {
        const ssize_t count = ::send(socket.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
        if (count < 0 && errno != EINTR) {
            return false;
        }
        bytes.remove_prefix(static_cast<std::size_t>(std::max<ssize_t>(count, 0)));
    }
    return true;
}

std::optional<std::string> receive_exactly(const FileDescriptor& socket, std::uint64_t size) {
    std::string bytes;
    std::array<char, 16384> piece{};
    while (bytes.size() < size) {
        const ssize_t count = ::recv(socket.get(), piece.data(),
                                     std::min<std::uint64_t>(piece.size(), size - bytes.size()), 0);
        if (count > 0) {
            bytes.append(piece.data(), static_cast<std::size_t>(count));
        } else if (count == 0 || errno != EINTR) {
            return std::nullopt;
        }
    }
    return bytes;
}

bool send_message(const FileDescriptor& socket, std::string_view message) {
    std::array<std::uint8_t, 8> length{};
    boost::endian::store_little_u64(length.data(), message.size());
    return send_all(socket, as_chars(length)) && send_all(socket, message);
}

std::optional<std::string> receive_message(const FileDescriptor& socket) {
    const auto length = receive_exactly(socket, 8);
    if (!length) {
        return std::nullopt;
    }
    const std::uint64_t size = boost::endian::load_little_u64(as_bytes(*length).data());
    return size <= kMaxMessageBytes ? receive_exactly(socket, size) : std::nullopt;
}

}  // namespace

ControlServer::ControlServer(const StateDirectory& directory, Handler handler)
    : handler_(std::move(handler)),
      directory_(open_directory(directory.path())),
      listener_(new_socket()) {
    // Holding the lock proves that a socket left here is dead.
    ::unlinkat(directory_.get(), kSocketName, 0);
    // Linux gives the new file this mode, which leaves no moment in which others could connect.
    if (::fchmod(listener_.get(), 0600) != 0 ||
        !attach(::bind, listener_, directory.path(), directory_) ||
        ::listen(listener_.get(), kMaxClients) != 0) {
        directory.fail(StateError::Cause::kIo, "cannot hold a socket: " + error_text(errno));
    }
    thread_ =
        start_background_thread([this](const std::stop_token& stop) { accept_clients(stop); });
}

ControlServer::~ControlServer() {
    ::unlinkat(directory_.get(), kSocketName, 0);
    thread_.request_stop();
    ::shutdown(listener_.get(), SHUT_RDWR);
    thread_.join();
    for (const Client& client : clients_) {
        ::shutdown(client.socket.get(), SHUT_RDWR);
    }
}

void ControlServer::accept_clients(const std::stop_token& stop) {
    while (!stop.stop_requested()) {
        FileDescriptor socket(::accept4(listener_.get(), nullptr, nullptr, SOCK_CLOEXEC));
        clients_.remove_if([](const Client& client) { return client.done.load(); });
        if (!socket && !stop.stop_requested()) {
            // Out of descriptors, most likely. Do not spin.
            std::this_thread::sleep_for(std::chrono::milliseconds(100));
        }
        if (!socket || !is_from_owner(socket) || clients_.size() >= kMaxClients) {
            continue;
        }
        try {
            std::list<Client> started(1);
            Client& client = started.front();
            client.socket = std::move(socket);
            client.thread = std::jthread([this, &client] { serve(client); });
            clients_.splice(clients_.end(), started);
        } catch (const std::exception&) {
            // No memory or no thread. The client sees its connection close, and the host runs on.
            continue;
        }
    }
}

void ControlServer::serve(Client& client) noexcept {
    try {
        set_patience(client.socket, kServerPatienceSeconds);
        if (const auto request = receive_message(client.socket)) {
            send_message(client.socket, handler_(*request));
        }
    } catch (const std::exception&) {
        // Out of memory. The client reports the missing reply.
    }
    ::shutdown(client.socket.get(), SHUT_RDWR);
    client.done = true;
}

std::optional<std::string> ask_live_gate(const std::string& state_dir, std::string_view request) {
    const auto failure = [&](const std::string& what) {
        return StateError(StateError::Cause::kIo,
                          "the gate in " + printable(state_dir) + " " + what);
    };
    const FileDescriptor socket = new_socket();
    set_patience(socket, kClientPatienceSeconds);
    if (!attach(::connect, socket, state_dir, open_directory(state_dir))) {
        if (errno == EACCES) {
            throw failure("answers only the user that runs it");
        }
        return std::nullopt;
    }
    auto reply = send_message(socket, request) ? receive_message(socket) : std::nullopt;
    if (!reply) {
        throw failure("did not answer");
    }
    return reply;
}

}  // namespace txgate
