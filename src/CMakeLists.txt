txgate_layer(base)
target_link_libraries(txgate_base PUBLIC Boost::headers fmt::fmt Threads::Threads)
txgate_layer(json USES base LINKS simdjson::simdjson)
txgate_layer(policy USES base)
txgate_layer(store USES policy LINKS txgate_leveldb PkgConfig::txgate_hiredis)
txgate_layer(gate USES policy store json
             LINKS tomlplusplus::tomlplusplus PkgConfig::txgate_prometheus)

if(TXGATE_BUILD_TOOLS)
  txgate_layer(eth USES base LINKS PkgConfig::txgate_secp256k1 PkgConfig::txgate_cryptopp)
  txgate_layer(dump USES eth json LINKS LibArchive::LibArchive ZLIB::ZLIB)
  txgate_layer(replay USES gate dump)
  txgate_layer(gateway USES gate eth LINKS OpenSSL::SSL)
  # A request nests several coroutines, and Asio would keep only two of their frames for reuse.
  target_compile_definitions(txgate_gateway PUBLIC BOOST_ASIO_RECYCLING_ALLOCATOR_CACHE_SIZE=8)
endif()
