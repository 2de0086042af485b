cmake_minimum_required(VERSION 3.16)
project(tracker_node)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(std_msgs REQUIRED)

rosidl_generate_interfaces(${PROJECT_NAME}
  msg/Box.msg
  msg/Track.msg
  msg/TrackArray.msg
  srv/Follow.srv
  srv/Release.srv
  DEPENDENCIES geometry_msgs std_msgs)

# rosidl installs the Python package and its __init__.py, so our modules go in beside its own.
ament_get_python_install_dir(py_dir)
file(GLOB_RECURSE py_files CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" "${PROJECT_NAME}/*.py")
list(REMOVE_ITEM py_files "${PROJECT_NAME}/__init__.py")
foreach(f IN LISTS py_files)
  get_filename_component(d "${f}" DIRECTORY)
  install(FILES "${f}" DESTINATION "${py_dir}/${d}")
endforeach()

install(PROGRAMS bin/tracker bin/player DESTINATION lib/${PROJECT_NAME})
install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME} PATTERN __pycache__ EXCLUDE)

ament_export_dependencies(rosidl_default_runtime)
ament_package()
