add_library(txgate_headers INTERFACE)
add_library(txgate::headers ALIAS txgate_headers)
set_target_properties(txgate_headers PROPERTIES EXPORT_NAME headers)
target_include_directories(txgate_headers INTERFACE "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>"
                                                    "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")

add_library(txgate SHARED faults.cpp structs.cpp txgate.cpp)
add_library(txgate::txgate ALIAS txgate)
target_link_libraries(txgate PUBLIC txgate_headers PRIVATE txgate_gate)
target_compile_definitions(txgate PRIVATE TXGATE_VERSION="${PROJECT_VERSION}")
set(exports "${CMAKE_CURRENT_SOURCE_DIR}/exports.map")
# The SONAME changes only with a break, which no release may make.
set_target_properties(txgate PROPERTIES SOVERSION 1 VERSION "1.${PROJECT_VERSION}" LINK_DEPENDS "${exports}")
# LevelDB's compaction thread never ends, so dlclose() must leave its code in place.
target_link_options(txgate PRIVATE "LINKER:--version-script=${exports}" "LINKER:-z,nodelete")

if(TXGATE_BUILD_TESTS)
  add_executable(txgate-example-host example_host.c)
  set_target_properties(txgate-example-host PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF)
  target_link_libraries(txgate-example-host PRIVATE txgate_headers ${CMAKE_DL_LIBS})
endif()
