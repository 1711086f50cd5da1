# What `cmake --install` installs. Each component is also a Debian package.
include(GNUInstallDirs)
find_program(PYTHON3 python3 HINTS /usr/bin REQUIRED)

# Man pages and shell completion for `PROGRAMS`, from their own --help.
function(chiaro_manuals component)
  cmake_parse_arguments(PARSE_ARGV 1 manuals "" "" "PROGRAMS;DEPENDS")
  set(share ${CMAKE_CURRENT_BINARY_DIR}/share/${component})
  list(GET manuals_PROGRAMS 0 first)
  list(TRANSFORM manuals_PROGRAMS PREPEND ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/ OUTPUT_VARIABLE paths)
  file(GLOB generator CONFIGURE_DEPENDS manuals/*.py)
  add_custom_command(
    OUTPUT ${share}/man/man1/${first}.1.gz
    COMMAND ${PYTHON3} -B -m manuals --version ${PROJECT_VERSION}
            --styles ${PROJECT_SOURCE_DIR}/server/styles/library ${share} ${paths}
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
    DEPENDS ${manuals_PROGRAMS} ${manuals_DEPENDS} ${generator} chiaro_styles
    VERBATIM)
  add_custom_target(chiaro_${component}_manuals ALL DEPENDS ${share}/man/man1/${first}.1.gz)
  install(DIRECTORY ${share}/ DESTINATION ${CMAKE_INSTALL_DATADIR} COMPONENT ${component})
  # Under /usr/local, zsh looks in another folder.
  install(CODE "
    if(CMAKE_INSTALL_PREFIX MATCHES \"^/usr/local/?$\")
      file(INSTALL [[${share}/zsh/vendor-completions/]] DESTINATION /usr/local/share/zsh/site-functions)
    endif()" COMPONENT ${component})
endfunction()

install(TARGETS chiarod COMPONENT server)
chiaro_manuals(server PROGRAMS chiarod)
install(FILES systemd/chiarod@.service DESTINATION lib/systemd/system COMPONENT server)
install(FILES systemd/chiaro.conf DESTINATION lib/sysusers.d COMPONENT server)
install(FILES ${PROJECT_SOURCE_DIR}/docs/daemon.md ${PROJECT_SOURCE_DIR}/docs/operations.md
              ${PROJECT_SOURCE_DIR}/docs/storage.md ${PROJECT_SOURCE_DIR}/docs/users.md
              prometheus/alerts.yml
        DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/chiaro-server COMPONENT server)

if(TARGET chiaro-view)
  set(viewer chiaro-view)
  install(TARGETS chiaro-view COMPONENT viewer)
endif()

install(TARGETS chiaro chiaro-import COMPONENT client)
# `chiaro view --help` is the viewer's own.
chiaro_manuals(client PROGRAMS chiaro chiaro-import DEPENDS ${viewer})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs/ DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/chiaro-client
        COMPONENT client PATTERN *.py EXCLUDE PATTERN __pycache__ EXCLUDE)

# Debian's Python looks in a folder named for its version under /usr/local, but not under /usr.
execute_process(COMMAND ${PYTHON3} -c "import sys; print(*sys.version_info[:2], sep='.', end='')"
                OUTPUT_VARIABLE python_version)
install(CODE "
  set(python python3)
  if(CMAKE_INSTALL_PREFIX MATCHES \"^/usr/local/?$\")
    set(python python${python_version})
  endif()
  file(INSTALL [[${PROJECT_BINARY_DIR}/python/chiaro]]
       DESTINATION \"\${CMAKE_INSTALL_PREFIX}/lib/\${python}/dist-packages\"
       PATTERN __pycache__ EXCLUDE)" COMPONENT python)

install(FILES ${PROJECT_BINARY_DIR}/chiaro-blender.zip DESTINATION ${CMAKE_INSTALL_DATADIR}/chiaro
        COMPONENT blender)

include(cmake/client-package.cmake)
include(debian/packages.cmake)
