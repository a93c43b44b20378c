#include "dump/text_stream.hpp"

#include <boost/test/unit_test.hpp>

namespace txgate::dump {
namespace {

/// Gives one byte at a time, so that every look ahead refills the buffer.
class Trickle : public ByteSource {
public:
    explicit Trickle(std::string_view bytes) : rest_(bytes) {}

    std::size_t read(std::span<char> out) override {
        const std::size_t count = rest_.copy(out.data(), 1);
        rest_.remove_prefix(count);
        return count;
    }

private:
    std::string_view rest_;
};

BOOST_AUTO_TEST_SUITE(text_stream)

BOOST_AUTO_TEST_CASE(a_line_may_start_like_a_comment_or_a_byte_order_mark) {
    for (const std::string line : {"/x", "\xef|"}) {
        const Context context({});
        const std::string bytes = line + "\n";
        TextStream text(ByteStream(std::make_unique<Trickle>(bytes), context));
        BOOST_TEST(text.next_line().value_or("") == line);
        BOOST_TEST(!text.next_line());
    }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace txgate::dump
