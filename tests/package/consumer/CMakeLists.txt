cmake_minimum_required(VERSION 3.25)
project(consumer LANGUAGES CXX)

if(TXGATE_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(txgate GIT_REPOSITORY "${TXGATE_GIT_URL}" GIT_TAG main)
  FetchContent_MakeAvailable(txgate)
else()
  find_package(txgate 0.1 REQUIRED)
endif()

add_executable(consumer main.cpp)
target_compile_features(consumer PRIVATE cxx_std_17)
target_link_libraries(consumer PRIVATE txgate::txgate)
