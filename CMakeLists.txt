cmake_minimum_required(VERSION 3.16)
project(tracker_node)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(std_msgs REQUIRED)

rosidl_generate_interfaces(${PROJECT_NAME}
  msg/Box.msg
  msg/TargetBearing.msg
  msg/Track.msg
  msg/TrackArray.msg
  msg/WorldTrack.msg
  msg/WorldTrackArray.msg
  srv/Follow.srv
  srv/FollowAt.srv
  srv/Release.srv
  DEPENDENCIES builtin_interfaces geometry_msgs std_msgs)

# rosidl installs the Python package and its __init__.py, so our modules go in beside its own.
ament_get_python_install_dir(py_dir)
file(GLOB_RECURSE py_files CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}"
  "${PROJECT_NAME}/*.py" "${PROJECT_NAME}/*.npz")
list(REMOVE_ITEM py_files "${PROJECT_NAME}/__init__.py")
foreach(f IN LISTS py_files)
  get_filename_component(d "${f}" DIRECTORY)
  install(FILES "${f}" DESTINATION "${py_dir}/${d}")
endforeach()

# The executables remember the Python that has our libraries, so no environment need be active.
execute_process(
  COMMAND "${CMAKE_COMMAND}" -E env "PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}"
    "${Python3_EXECUTABLE}" -B "${CMAKE_CURRENT_SOURCE_DIR}/scripts/check_install.py"
  RESULT_VARIABLE lacks_libraries ERROR_VARIABLE cause)
set(node_python "${Python3_EXECUTABLE}")
if(lacks_libraries)
  set(node_python python3)
  message(WARNING "${cause}The executables will take python3 from the PATH. To tie them to an "
    "environment, activate it and build with --cmake-clean-cache.")
endif()
foreach(executable tracker player when_active)
  configure_file(bin/executable.in bin/${executable} @ONLY)
  install(PROGRAMS "${CMAKE_CURRENT_BINARY_DIR}/bin/${executable}" DESTINATION lib/${PROJECT_NAME})
endforeach()
install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME} PATTERN __pycache__ EXCLUDE)

# The tests of the installed package. `make test` runs these and all the others.
if(BUILD_TESTING)
  find_package(ament_cmake_pytest REQUIRED)
  ament_add_pytest_test(ros test/ros TIMEOUT 1800 APPEND_ENV
    PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/test PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR})
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
