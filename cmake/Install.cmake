include(CMakePackageConfigHelpers)

set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/txgate")
install(TARGETS txgate txgate_headers EXPORT txgate)
install(DIRECTORY include/txgate TYPE INCLUDE)
install(EXPORT txgate NAMESPACE txgate:: FILE txgateConfig.cmake DESTINATION "${package_folder}")
# Every release serves the hosts of every earlier one.
write_basic_package_version_file(txgateConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES "${PROJECT_BINARY_DIR}/txgateConfigVersion.cmake" DESTINATION "${package_folder}")

# Relative, so that the prefix can still be chosen at install time.
file(RELATIVE_PATH pkgconfig_to_headers "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
configure_file(cmake/txgate.pc.in txgate.pc @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/txgate.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")

if(TXGATE_BUILD_TOOLS)
  install(TARGETS txgate_cli)
  install(FILES cmake/txgate.service DESTINATION lib/systemd/system)
  install(FILES tools/completion/txgate.bash RENAME txgate DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions")
  install(FILES tools/completion/txgate.zsh RENAME _txgate DESTINATION "${CMAKE_INSTALL_DATADIR}/zsh/vendor-completions")
endif()
install(FILES README.md TYPE DOC)
install(DIRECTORY docs examples TYPE DOC)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The txgate maintainers")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION net)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  include(CPack)
endif()
