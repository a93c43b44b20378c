#include "store/state_db.hpp"

#include <leveldb/db.h>
#include <leveldb/env.h>
#include <leveldb/write_batch.h>

#include <bit>
#include <boost/endian/conversion.hpp>
#include <cerrno>
#include <cmath>
#include <filesystem>

#include "base/hex.hpp"
#include "base/text.hpp"
#include "base/thread.hpp"

namespace txgate {
namespace {

namespace fs = std::filesystem;
using Cause = StateError::Cause;

constexpr char kAccountPrefix = 'a';
constexpr char kRecordPrefix = 'r';
constexpr std::string_view kFormatRecord = "format";

using AccountKey = std::array<std::uint8_t, 1 + sizeof(Address)>;
using AccountValue = std::array<std::uint8_t, 17>;

leveldb::Slice slice(ByteView bytes) {
    return {as_chars(bytes).data(), bytes.size()};
}

AccountKey account_key(const Address& address) {
    AccountKey key{kAccountPrefix};
    std::copy(address.begin(), address.end(), key.begin() + 1);
    return key;
}

AccountValue account_value(const StoredAccount& account) {
    AccountValue value{};
    boost::endian::store_little_u64(value.data(),
                                    std::bit_cast<std::uint64_t>(account.quota.balance));
    boost::endian::store_little_s64(value.data() + 8, account.quota.stamp_ms);
    value[16] = account.received_only ? 1 : 0;
    return value;
}

std::optional<StoredAccount> decode_account(ByteView key, ByteView value) {
    if (key.size() != sizeof(AccountKey) || key[0] != kAccountPrefix ||
        value.size() != sizeof(AccountValue)) {
        return std::nullopt;
    }
    StoredAccount account;
    std::copy(key.begin() + 1, key.end(), account.address.begin());
    account.quota = {std::bit_cast<double>(boost::endian::load_little_u64(value.data())),
                     boost::endian::load_little_s64(value.data() + 8)};
    account.received_only = value[16] != 0;
    if (!std::isfinite(account.quota.balance) || account.quota.stamp_ms < 0) {
        return std::nullopt;
    }
    return account;
}

class SilentLogger : public leveldb::Logger {
    void Logv(const char* /*format*/, std::va_list /*arguments*/) override {}
};

class StateEnv : public leveldb::EnvWrapper {
public:
    StateEnv() : EnvWrapper(leveldb::Env::Default()) {
        // This starts the one thread that runs every compaction, which so takes no signals either.
        start_background_thread([this] {
            target()->Schedule([](void* /*unused*/) { lower_own_priority(); }, nullptr);
        });
    }

    /// Replaces a file instead of truncating it, so that nothing is written through a link.

    leveldb::Status NewWritableFile(const std::string& name,
                                    leveldb::WritableFile** file) override {
        ::unlink(name.c_str());
        return target()->NewWritableFile(name, file);
    }
};

leveldb::Status open_database(const std::string& path, bool create,
                              std::unique_ptr<leveldb::DB>& db) {
    // Never destroyed: a gate may still be open while its host exits.
    static auto* const logger = new SilentLogger;
    static auto* const env = new StateEnv;
    leveldb::Options options;
    options.create_if_missing = create;
    options.paranoid_checks = true;
    options.compression = leveldb::kNoCompression;
    options.info_log = logger;
    options.env = env;
    leveldb::DB* opened = nullptr;
    leveldb::Status status = leveldb::DB::Open(options, path, &opened);
    db.reset(opened);
    return status;
}

/// A scratch directory of symbolic links to a database's files. LevelDB creates, renames and
/// deletes files but never writes into an old one, so opening the links leaves the original alone.
class LinkedCopy {
public:
    explicit LinkedCopy(const fs::path& original) {
        std::error_code no_temporary_directory;
        for (const fs::path& parent : {fs::temp_directory_path(no_temporary_directory), original}) {
            std::string name = parent / "txgate-check-XXXXXX";
            if (!parent.empty() && ::mkdtemp(name.data()) != nullptr) {
                path_ = fs::absolute(name);
                return;
            }
        }
        throw fs::filesystem_error("", std::error_code(errno, std::generic_category()));
    }
    LinkedCopy(const LinkedCopy&) = delete;
    ~LinkedCopy() {
        std::error_code ignored;
        fs::remove_all(path_, ignored);
    }

    void link_files_of(const fs::path& original) const {
        for (const fs::directory_entry& entry : fs::directory_iterator(original)) {
            if (entry.is_regular_file() && entry.path().filename() != "LOCK") {
                fs::create_symlink(entry.path(), path_ / entry.path().filename());
            }
        }
    }

    [[nodiscard]] const fs::path& path() const { return path_; }

    /// LevelDB's message with this directory left out of its file names.
    [[nodiscard]] std::string describe(const leveldb::Status& status) const {
        std::string text = status.ToString();
        const std::string prefix = path_.string() + "/";
        if (const std::size_t at = text.find(prefix); at != std::string::npos) {
            text.erase(at, prefix.size());
        }
        return text;
    }

private:
    fs::path path_;
};

leveldb::Status read_all(leveldb::DB& db, StateContents& contents) {
    leveldb::ReadOptions options;
    options.verify_checksums = true;
    options.fill_cache = false;
    const std::unique_ptr<leveldb::Iterator> row(db.NewIterator(options));
    for (row->SeekToFirst(); row->Valid(); row->Next()) {
        const std::string_view key(row->key().data(), row->key().size());
        const std::string_view value(row->value().data(), row->value().size());
        if (key.starts_with(kRecordPrefix)) {
            contents.records.emplace(key.substr(1), value);
        } else if (const auto account = decode_account(as_bytes(key), as_bytes(value))) {
            contents.accounts.push_back(*account);
        } else {
            return leveldb::Status::Corruption("unreadable entry", to_hex(as_bytes(key)));
        }
    }
    return row->status();
}

}  // namespace

StateDb::StateDb(const std::string& path, StateAccess access) : directory_(path, access) {}
StateDb::~StateDb() = default;

StateContents StateDb::read() const {
    StateContents contents;
    if (directory_.is_new()) {
        return contents;
    }
    try {
        const LinkedCopy copy(directory_.path());
        copy.link_files_of(directory_.path());
        if (!fs::exists(copy.path() / "CURRENT")) {
            directory_.fail_as_damaged("its CURRENT file is missing");
        }
        std::unique_ptr<leveldb::DB> db;
        leveldb::Status status = open_database(copy.path(), false, db);
        if (status.ok()) {
            status = read_all(*db, contents);
        }
        // LevelDB reports a table file that is too short as an I/O error with EINVAL.
        if (status.IsIOError() && !status.ToString().ends_with(error_text(EINVAL))) {
            directory_.fail(Cause::kIo, "cannot be read: " + copy.describe(status));
        }
        if (!status.ok()) {
            directory_.fail_as_damaged(copy.describe(status));
        }
    } catch (const fs::filesystem_error& error) {
        directory_.fail(Cause::kIo, "cannot be checked, for want of a temporary directory: " +
                                        error.code().message());
    }
    if (contents.records.erase(std::string(kFormatRecord)) == 0) {
        directory_.fail_as_damaged("its database has lost its contents");
    }
    return contents;
}

void StateDb::write(const StateChanges& changes, bool sync) {
    leveldb::WriteBatch batch;
    leveldb::Status status;
    if (!db_) {
        status = open_database(directory_.path(), directory_.is_new(), db_);
        batch.Put(kRecordPrefix + std::string(kFormatRecord), std::to_string(kStateFormat));
    }
    for (const Address& address : changes.accounts.erased) {
        batch.Delete(slice(account_key(address)));
    }
    for (const StoredAccount& account : changes.accounts.written) {
        batch.Put(slice(account_key(account.address)), slice(account_value(account)));
    }
    for (const auto& [name, text] : changes.records) {
        batch.Put(kRecordPrefix + name, text);
    }
    if (status.ok()) {
        leveldb::WriteOptions options;
        options.sync = sync || directory_.is_new();
        status = db_->Write(options, &batch);
    }
    if (!status.ok()) {
        // LevelDB stays failed until it is reopened.
        db_.reset();
        directory_.fail(Cause::kIo, "cannot be written: " + printable(status.ToString()));
    }
    if (directory_.is_new()) {
        directory_.mark_created();
    }
}

}  // namespace txgate
