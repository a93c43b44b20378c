// The LevelDB database in a state directory. docs/state.md gives the format.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>

#include "store/account_table.hpp"
#include "store/state_directory.hpp"

namespace leveldb {
class DB;
}

namespace txgate {

/// Named pieces of text that the gate keeps beside the accounts.
using StateRecords = std::map<std::string, std::string, std::less<>>;

struct StateChanges {
    AccountChanges accounts;
    StateRecords records;

    [[nodiscard]] bool empty() const {
        return accounts.erased.empty() && accounts.written.empty() && records.empty();
    }
};

struct StateContents {
    std::vector<StoredAccount> accounts;
    StateRecords records;
};

/// Not thread-safe. Every method throws StateError.
class StateDb {
public:
    StateDb(const std::string& path, StateAccess access);
    ~StateDb();

    /// Reads and verifies everything without changing a byte of the directory.
    [[nodiscard]] StateContents read() const;

    /// Applies all of the changes or none. After a failure, the next call starts by reopening.
    /// REQUIRES: write access, and read() has succeeded.
    void write(const StateChanges& changes, bool sync);

    [[nodiscard]] const StateDirectory& directory() const { return directory_; }

private:
    StateDirectory directory_;
    std::unique_ptr<leveldb::DB> db_;
};

}  // namespace txgate
