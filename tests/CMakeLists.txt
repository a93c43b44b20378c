if(TXGATE_SANITIZE MATCHES fuzzer)
  add_subdirectory(fuzz)
  return()
endif()
# Here they are only compiled, so that they cannot rot.
file(GLOB fuzz_sources CONFIGURE_DEPENDS fuzz/*.cpp)
add_library(txgate_fuzz_targets OBJECT ${fuzz_sources})
set_target_properties(txgate_fuzz_targets PROPERTIES UNITY_BUILD OFF)
target_link_libraries(txgate_fuzz_targets PRIVATE txgate_replay txgate_gateway)

find_package(Boost 1.81 CONFIG REQUIRED COMPONENTS unit_test_framework)
find_package(Python3 3.9 REQUIRED COMPONENTS Interpreter)
find_library(TXGATE_RAPIDCHECK_LIBRARY rapidcheck REQUIRED)

add_library(txgate_test_support STATIC main.cpp)
target_include_directories(txgate_test_support PUBLIC .)
target_compile_definitions(txgate_test_support PUBLIC TXGATE_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(txgate_test_support PUBLIC Boost::unit_test_framework txgate_gate txgate)

# Apart from the rest, so that ThreadSanitizer has little to build.
add_executable(txgate-thread-tests gate/threads_test.cpp plugin/threads_test.cpp)
target_link_libraries(txgate-thread-tests PRIVATE txgate_test_support)
add_test(NAME threads COMMAND txgate-thread-tests)

file(GLOB test_sources CONFIGURE_DEPENDS */*_test.cpp plugin/abi_layout.c)
list(FILTER test_sources EXCLUDE REGEX threads_test)
add_executable(txgate-tests ${test_sources})
set_target_properties(txgate-tests PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF)
target_link_libraries(txgate-tests PRIVATE txgate_test_support txgate_replay txgate_gateway "${TXGATE_RAPIDCHECK_LIBRARY}")

add_test(NAME unit COMMAND txgate-tests --run_test=!vectors:!invariants --report_level=short)
add_test(NAME invariants COMMAND txgate-tests --run_test=invariants)
foreach(folder virtual-gas gas-price load-fee throttles client-usage request-limiter)
  string(REPLACE - _ case ${folder})
  add_test(NAME vectors.${folder} COMMAND txgate-tests --run_test=vectors/${case} --log_level=message)
endforeach()

# Each of these drives the built programs as a user would.
file(GLOB scripts CONFIGURE_DEPENDS cli/test_*.py)
if(TXGATE_SANITIZE)
  # Its simulations take minutes there.
  list(FILTER scripts EXCLUDE REGEX test_tuning)
else()
  list(APPEND scripts "${CMAKE_CURRENT_SOURCE_DIR}/package/test_package.py")
endif()
foreach(script ${scripts})
  get_filename_component(name "${script}" NAME_WE)
  string(REPLACE test_ cli. name ${name})
  add_test(NAME ${name} COMMAND Python3::Interpreter -B -m unittest -v "${script}" WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}")
  set_tests_properties(${name} PROPERTIES TIMEOUT 900
                       ENVIRONMENT "TXGATE_BUILD=${PROJECT_BINARY_DIR};PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/cli")
endforeach()
