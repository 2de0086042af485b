rosbag2_bagfile_information:
  compression_format: ''
  compression_mode: ''
  custom_data:
    written_by: tracker_node
  duration:
    nanoseconds: 1266666667
  files:
  - duration:
      nanoseconds: 1266666667
    message_count: 40
    path: tracks_bag.mcap
    starting_time:
      nanoseconds_since_epoch: 1700000000007000000
  message_count: 40
  relative_file_paths:
  - tracks_bag.mcap
  ros_distro: rosbags
  starting_time:
    nanoseconds_since_epoch: 1700000000007000000
  storage_identifier: mcap
  topics_with_message_count:
  - message_count: 20
    topic_metadata:
      name: /tracks
      offered_qos_profiles: ''
      serialization_format: cdr
      type: tracker_node/msg/TrackArray
      type_description_hash: 
        RIHS01_a1960ba2e983fdd1c1786c9563b135ca2af615c4ad09de987ef83dfec842d19b
  - message_count: 20
    topic_metadata:
      name: /markers
      offered_qos_profiles: ''
      serialization_format: cdr
      type: visualization_msgs/msg/MarkerArray
      type_description_hash: 
        RIHS01_86cb8800b6fb05b5eff1abd7a56f62a5641d3ae9a1c29e78e67e704f1d067dcf
  version: 8
