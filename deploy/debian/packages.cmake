# One Debian package for each install component. dpkg-shlibdeps finds the libraries that are linked.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Chiaro project <root@localhost>" CACHE STRING "The packages' maintainer")
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR}/packages)
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "live stylized shading")
set(CPACK_STRIP_FILES ON)
set(CPACK_PRE_BUILD_SCRIPTS ${CMAKE_CURRENT_LIST_DIR}/permissions.cmake)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION graphics)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_VERBATIM_VARIABLES ON)

# Each keyword sets the control field of that name. Packages without code are for any architecture.
macro(chiaro_package component name description)
  cmake_parse_arguments(package "" "SECTION;ARCHITECTURE" "DEPENDS;RECOMMENDS;SUGGESTS" ${ARGN})
  set(prefix CPACK_DEBIAN_${component})
  set(${prefix}_PACKAGE_NAME ${name})
  set(${prefix}_DESCRIPTION "${description}")
  foreach(field SECTION ARCHITECTURE DEPENDS RECOMMENDS SUGGESTS)
    if(package_${field})
      list(JOIN package_${field} ", " ${prefix}_PACKAGE_${field})
    endif()
  endforeach()
endmacro()

set(same "(= ${PROJECT_VERSION})")
# These are opened at run time. Mesa's driver and llvmpipe stay beside any other vendor's.
set(opengl libegl1 libopengl0 libegl-mesa0 libgl1-mesa-dri)

chiaro_package(SERVER chiaro-server
  "chiarod keeps scenes and renders them for clients over gRPC. It needs no\ndisplay. A systemd unit runs one for each GPU."
  DEPENDS ${opengl} "systemd-standalone-sysusers | systemd | systemd-sysusers"
  SUGGESTS chiaro-client openssl)
chiaro_package(CLIENT chiaro-client
  "The chiaro command imports models, edits scenes and renders pictures and\nsequences, on a remote daemon or on a private one from chiaro-server."
  DEPENDS ca-certificates
  RECOMMENDS chiaro-server
  SUGGESTS chiaro-viewer ffmpeg slurm-client)
chiaro_package(VIEWER chiaro-viewer
  "The window of `chiaro view`, in which a scene is watched, styled and painted."
  DEPENDS "chiaro-client ${same}" libgl1 libglx-mesa0 fonts-fork-awesome fonts-inter)
chiaro_package(PYTHON python3-chiaro
  "The Python client of a Chiaro daemon."
  SECTION python ARCHITECTURE all
  DEPENDS "python3 (>= 3.9)" python3-grpcio python3-numpy python3-protobuf ca-certificates
  RECOMMENDS chiaro-client python3-pil python3-yaml)
chiaro_package(BLENDER chiaro-blender
  "The add-on that makes Chiaro a render engine in Blender. Install\n/usr/share/chiaro/chiaro-blender.zip from Blender's preferences."
  ARCHITECTURE all
  DEPENDS python3-grpcio python3-numpy python3-protobuf
  RECOMMENDS python3-pil
  SUGGESTS blender chiaro-server)
chiaro_package(DEVELOPMENT libchiaro-dev
  "Headers, static libraries and the CMake package of the C++ client, and the\n.proto files for clients in other languages."
  SECTION libdevel
  DEPENDS libdeflate-dev libfmt-dev libgrpc++-dev liblz4-dev libprotobuf-dev libssl-dev
          libturbojpeg0-dev libyaml-cpp-dev libzstd-dev pkg-config ca-certificates
  RECOMMENDS chiaro-client cmake)

foreach(component SERVER CLIENT VIEWER)
  set(CPACK_DEBIAN_${component}_PACKAGE_SHLIBDEPS ON)
endforeach()
file(GLOB CPACK_DEBIAN_SERVER_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_LIST_DIR}/server/*)
file(GLOB CPACK_DEBIAN_PYTHON_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_LIST_DIR}/python/*)

include(CPack)
