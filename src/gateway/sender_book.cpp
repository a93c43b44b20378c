#include "gateway/sender_book.hpp"

namespace txgate::gateway {
namespace {

/// After this, the pool may well have mined or dropped a transaction.
constexpr TimeMs kMemoryMs = 10 * kMinuteMs;

}  // namespace

SenderBook::Place SenderBook::place_of(const Address& sender, std::uint64_t nonce) {
    Place place{};
    std::memcpy(std::copy(sender.begin(), sender.end(), place.begin()), &nonce, sizeof(nonce));
    return place;
}

const SenderBook::Accepted* SenderBook::find_accepted(const Place& place, TimeMs now_ms) {
    const Accepted* accepted = accepted_.find(place);
    return accepted != nullptr && now_ms - accepted->time_ms < kMemoryMs ? accepted : nullptr;
}

std::uint64_t SenderBook::pending_nonce(const Address& address, Sender& sender,
                                        std::uint64_t wanted, TimeMs now_ms) {
    while (sender.next_nonce != UINT64_MAX &&
           find_accepted(place_of(address, sender.next_nonce), now_ms) != nullptr) {
        ++sender.next_nonce;
    }
    std::uint64_t nonce = sender.next_nonce;
    while (nonce <= wanted && nonce != UINT64_MAX &&
           (in_flight_.contains(place_of(address, nonce)) ||
            find_accepted(place_of(address, nonce), now_ms) != nullptr)) {
        ++nonce;
    }
    return nonce;
}

bool SenderBook::claim_lookup(const TxFacts& tx, TimeMs now_ms) {
    Sender* sender = senders_.find(tx.from);
    if (sender == nullptr) {
        return true;
    }
    if (now_ms - sender->asked_ms < kSecondMs ||
        pending_nonce(tx.from, *sender, tx.nonce, now_ms) == tx.nonce) {
        return false;
    }
    sender->asked_ms = now_ms;
    return true;
}

void SenderBook::set_next_nonce(const Address& sender, std::uint64_t nonce, TimeMs now_ms) {
    senders_.open(sender, [](const Sender& other) { return other.asked_ms; }) = {nonce, now_ms};
}

bool SenderBook::is_duplicate(const TxFacts& tx, TimeMs now_ms) {
    const Accepted* accepted = find_accepted(place_of(tx.from, tx.nonce), now_ms);
    return accepted != nullptr && accepted->hash == tx.hash;
}

void SenderBook::complete(TxFacts& tx, TimeMs now_ms) {
    if (Sender* sender = senders_.find(tx.from)) {
        tx.pending_nonce = pending_nonce(tx.from, *sender, tx.nonce, now_ms);
    }
    const Place place = place_of(tx.from, tx.nonce);
    if (const auto [first, end] = in_flight_.equal_range(place); first != end) {
        tx.replaced = std::prev(end)->second;
    } else if (const Accepted* accepted = find_accepted(place, now_ms)) {
        tx.replaced = accepted->bid;
    }
}

void SenderBook::note_accepted(const TxFacts& tx, TimeMs now_ms) {
    accepted_.open(place_of(tx.from, tx.nonce),
                   [](const Accepted& other) { return other.time_ms; }) = {tx.hash, tx.bid, now_ms};
}

}  // namespace txgate::gateway
