cmake_minimum_required(VERSION 3.16)
project(ffmpeg_image_transport_msgs)

foreach(package ament_cmake rosidl_default_generators std_msgs)
  find_package(${package} REQUIRED)
endforeach()

file(GLOB messages RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" msg/*.msg)
rosidl_generate_interfaces(${PROJECT_NAME} ${messages} DEPENDENCIES std_msgs)
ament_package()
