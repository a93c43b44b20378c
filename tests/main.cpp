#define BOOST_TEST_MODULE txgate
#include <boost/test/unit_test.hpp>
