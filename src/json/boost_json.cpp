// Boost.JSON is compiled in, so that libtxgate.so loads no Boost library into its host.
#include <boost/json/src.hpp>
