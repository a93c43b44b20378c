# Settings that all of txgate's own targets share.

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib")

# A fused multiply-add would change the last bit of a cost.
add_compile_options(-ffp-contract=off)
add_compile_options(-Wall -Wextra -Wpedantic -Wconversion -Wshadow)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # GCC 12 reports these falsely inside std::string and std::optional, and in a unity build.
  add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:-Wno-restrict;-Wno-maybe-uninitialized;-Wno-subobject-linkage>")
endif()
if(TXGATE_WERROR)
  add_compile_options(-Werror)
endif()
if(TXGATE_SANITIZE)
  add_compile_options(-fsanitize=${TXGATE_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=${TXGATE_SANITIZE})
endif()

# txgate_layer(NAME [USES layer...] [LINKS library...]) builds src/NAME as txgate_NAME. It sees only
# its own headers and those of the layers it uses, so a wrong-way #include does not compile.
function(txgate_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 layer "" "" "USES;LINKS")
  set(folder "${PROJECT_SOURCE_DIR}/src/${name}")
  set(include_root "${PROJECT_BINARY_DIR}/layers/${name}")
  file(MAKE_DIRECTORY "${include_root}")
  file(CREATE_LINK "${folder}" "${include_root}/${name}" SYMBOLIC)
  file(GLOB sources CONFIGURE_DEPENDS "${folder}/*.cpp")
  add_library(txgate_${name} STATIC ${sources})
  target_include_directories(txgate_${name} PUBLIC "${include_root}")
  list(TRANSFORM layer_USES PREPEND txgate_)
  target_link_libraries(txgate_${name} PUBLIC ${layer_USES} PRIVATE ${layer_LINKS})
endfunction()
