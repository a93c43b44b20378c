# tools/setup.sh lists the Debian and Ubuntu packages that provide these.

find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(Boost 1.81 CONFIG REQUIRED)
find_package(fmt REQUIRED)
find_package(simdjson 3 REQUIRED)
find_package(tomlplusplus 3 REQUIRED)
pkg_check_modules(txgate_hiredis REQUIRED IMPORTED_TARGET hiredis)
pkg_check_modules(txgate_prometheus REQUIRED IMPORTED_TARGET prometheus-cpp-core)

# LevelDB goes in statically, so that libtxgate.so cannot be bound to a host's own copy.
find_path(TXGATE_LEVELDB_INCLUDE_DIR leveldb/db.h REQUIRED)
find_library(TXGATE_LEVELDB_LIBRARY NAMES libleveldb.a leveldb REQUIRED)
find_library(TXGATE_SNAPPY_LIBRARY snappy REQUIRED)
add_library(txgate_leveldb INTERFACE IMPORTED)
target_include_directories(txgate_leveldb INTERFACE "${TXGATE_LEVELDB_INCLUDE_DIR}")
target_link_libraries(txgate_leveldb INTERFACE "${TXGATE_LEVELDB_LIBRARY}" "${TXGATE_SNAPPY_LIBRARY}")

if(TXGATE_BUILD_TOOLS)
  find_package(CLI11 2 REQUIRED)
  find_package(LibArchive REQUIRED)
  find_package(OpenSSL REQUIRED)
  find_package(ZLIB REQUIRED)
  pkg_check_modules(txgate_secp256k1 REQUIRED IMPORTED_TARGET libsecp256k1>=0.2)
  pkg_search_module(txgate_cryptopp REQUIRED IMPORTED_TARGET libcrypto++ libcryptopp)
endif()
