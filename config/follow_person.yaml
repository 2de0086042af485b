# An RGB-D camera on a robot that runs Nav2. The nearest person goes out on target/pose.
/**:
  ros__parameters:
    detector_model: ~/yolo11n.onnx
    detector_classes: person
    unnamed_movers: true  # carts, pets and doors are obstacles too
    target_label: person
    range_source: depth
    pose_source: tf
    world_frame: odom
    min_size: 0.03
    agility: 0.8
