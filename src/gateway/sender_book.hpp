// What the gateway knows of the node's pool: each sender's next nonce, and what it has forwarded.
// Times are milliseconds that never step back.
#pragma once

#include <map>

#include "base/bounded_table.hpp"
#include "base/facts.hpp"
#include "base/time.hpp"

namespace txgate::gateway {

class SenderBook {
    /// A sender, then a nonce.
    using Place = std::array<std::uint8_t, 28>;

public:
    /// A transaction that is on its way to the node.
    using Flight = std::multimap<Place, Bid>::iterator;

    explicit SenderBook(std::size_t limit) : senders_(limit), accepted_(limit) {}

    /// Whether the node must be asked for the sender's nonce. A known sender is asked for only if
    /// the nonce is unexpected, and at most once a second.
    bool claim_lookup(const TxFacts& tx, TimeMs now_ms);
    void set_next_nonce(const Address& sender, std::uint64_t nonce, TimeMs now_ms);

    /// Whether the node has accepted this very transaction, and nothing has replaced it.
    bool is_duplicate(const TxFacts& tx, TimeMs now_ms);

    /// Fills in the pending nonce and what is replaced.
    void complete(TxFacts& tx, TimeMs now_ms);

    Flight take_off(const TxFacts& tx) {
        return in_flight_.emplace(place_of(tx.from, tx.nonce), tx.bid);
    }
    void land(Flight flight) { in_flight_.erase(flight); }
    void note_accepted(const TxFacts& tx, TimeMs now_ms);

private:
    struct Sender {
        std::uint64_t next_nonce = 0;
        TimeMs asked_ms = 0;
    };
    struct Accepted {
        std::optional<TxHash> hash;
        Bid bid;
        TimeMs time_ms = 0;
    };

    static Place place_of(const Address& sender, std::uint64_t nonce);
    const Accepted* find_accepted(const Place& place, TimeMs now_ms);
    std::uint64_t pending_nonce(const Address& address, Sender& sender, std::uint64_t wanted,
                                TimeMs now_ms);

    BoundedTable<Address, Sender> senders_;
    BoundedTable<Place, Accepted> accepted_;
    std::multimap<Place, Bid> in_flight_;
};

}  // namespace txgate::gateway
