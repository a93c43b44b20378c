// Reads one TOML value into a field of a config. Only config.cpp includes this, so that toml++ is
// compiled once.
#pragma once

#include <fmt/core.h>
#include <toml++/toml.h>

#include <filesystem>
#include <sstream>

#include "base/hex.hpp"
#include "base/text.hpp"
#include "base/wei.hpp"
#include "gate/config_keys.hpp"
#include "gate/throttle_file.hpp"

namespace txgate {

/// What a value should have been. The caller adds the key and the place.
struct Expected {
    std::string description;
    const toml::node* found;
};

inline std::string as_written(const toml::node& node) {
    std::ostringstream text;
    text << toml::toml_formatter(node, toml::format_flags::allow_unicode_strings);
    return text.str();
}

/// A string's content, or any other value as written, so that quotes never matter.
inline std::string scalar_text(const toml::node& node) {
    if (const auto* number = node.as_floating_point()) {
        return fmt::format("{}", number->get());
    }
    return node.is_string() ? std::string(trim(node.as_string()->get())) : as_written(node);
}

inline Address read_address(std::string_view text, const toml::node& place) {
    if (const auto address = parse_address(text)) {
        return *address;
    }
    throw Expected{fmt::format("made of addresses, and {} is not 40 hex digits", quote(text)),
                   &place};
}

struct FieldReader {
    const toml::node& node;
    const std::filesystem::path& base_folder;

    [[noreturn]] void expected(const std::string& description) const {
        throw Expected{description + ", not " + quote(scalar_text(node)), &node};
    }

    void operator()(bool* value) const {
        const std::string text = to_lower(scalar_text(node));
        if (text != "true" && text != "false") {
            expected("true or false");
        }
        *value = text == "true";
    }
    void operator()(const CountField& field) const {
        const auto whole = node.is_number() ? node.value<std::int64_t>() : std::nullopt;
        const auto count = parse_amount(whole ? std::to_string(*whole) : scalar_text(node));
        if (!count || *count < field.min || *count > field.max) {
            expected(fmt::format("a whole number from {} to {}", field.min, field.max));
        }
        *field.value = count->words[0];
    }
    void operator()(const NumberField& field) const {
        const auto number = parse_double(scalar_text(node));
        if (!number || *number < field.min || *number > field.max) {
            expected(fmt::format("a number from {} to {}", field.min, field.max));
        }
        *field.value = *number;
    }
    void operator()(Amount* value) const {
        const auto whole = node.is_number() ? node.value<std::int64_t>() : std::nullopt;
        const auto amount = parse_wei(whole ? std::to_string(*whole) : scalar_text(node));
        if (!amount) {
            expected(R"(a whole number of wei, or an amount such as "1.5 gwei")");
        }
        *value = *amount;
    }
    void operator()(const PathField& field) const {
        const auto path = node.value<std::string>();
        if (!path || path->find('\0') != std::string::npos) {
            expected("a path in quotes");
        }
        *field.value = path->empty() ? "" : (base_folder / *path).string();
    }
    void operator()(PriceAverage* value) const {
        const std::string text = to_lower(scalar_text(node));
        if (text != "plain" && text != "weighted") {
            expected(R"("plain" or "weighted")");
        }
        *value = text == "plain" ? PriceAverage::kPlain : PriceAverage::kWeighted;
    }
    void operator()(std::vector<CongestionLevel>* value) const {
        const auto levels = parse_congestion_levels(scalar_text(node));
        if (!levels) {
            expected(R"(rising pairs of a percentage and a multiplier, as in "90,10x,95,25x")");
        }
        *value = *levels;
    }
    /// An array, or one string with commas.
    [[nodiscard]] std::vector<std::string> items() const {
        std::vector<std::string> texts;
        if (const toml::array* array = node.as_array()) {
            for (const toml::node& item : *array) {
                texts.push_back(scalar_text(item));
            }
        } else if (const std::string list = scalar_text(node); !list.empty()) {
            for (const std::string_view item : split(list, ',')) {
                texts.emplace_back(trim(item));
            }
        }
        return texts;
    }
    void check(std::string_view text, TextCheck text_check, bool is_secret) const {
        if (const std::string_view wanted = text_check(text); !wanted.empty()) {
            throw Expected{std::string(wanted) + (is_secret ? "" : ": see " + quote(text)), &node};
        }
    }
    void operator()(const TextField& field) const {
        *field.value = scalar_text(node);
        check(*field.value, field.check, field.is_secret);
    }
    void operator()(const NamesField& field) const {
        field.value->clear();
        for (const std::string& item : items()) {
            check(item, field.check, field.is_secret);
            field.value->insert(item);
        }
    }
    void operator()(const NumbersField& field) const {
        if (!node.is_table()) {
            expected("a table of names and numbers");
        }
        for (const auto& [name, value] : *node.as_table()) {
            check(name.str(), field.check, false);
            FieldReader{value, base_folder}(
                NumberField{&(*field.value)[std::string(name.str())], field.min, field.max});
        }
    }
    void operator()(std::set<Network>* networks) const {
        networks->clear();
        for (const std::string& item : items()) {
            const std::optional<Network> network = parse_network(item);
            if (!network) {
                throw Expected{"networks, as in 10.0.0.0/8: see " + quote(item), &node};
            }
            networks->insert(*network);
        }
    }
    void operator()(std::set<Address>* addresses) const {
        addresses->clear();
        for (const std::string& item : items()) {
            addresses->insert(read_address(item, node));
        }
    }
    void operator()(std::map<Address, double>* multipliers) const {
        if (!node.is_table()) {
            expected("a table of addresses and multipliers");
        }
        std::set<Address> seen;
        for (const auto& [name, value] : *node.as_table()) {
            const Address address = read_address(name.str(), value);
            if (!seen.insert(address).second) {
                throw Expected{"free of repeats, and " + to_hex(address) + " occurs twice", &value};
            }
            FieldReader{value, base_folder}(NumberField{&(*multipliers)[address], 1e-6, 1e9});
        }
    }
};

}  // namespace txgate
