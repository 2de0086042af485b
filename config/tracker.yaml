/**:
  ros__parameters:
    # The tracking method. (auto, subband_fusion, cross_section, dual_tree, wavelet_packet,
    # full_resolution, ll2)
    method: "auto"

    # zbo6.6 or any discrete wavelet of PyWavelets. Empty takes the method's own.
    wavelet: ""

    # A file of weights for `auto`, from `make fit`. Empty takes the package's own.
    weights: ""

    # How many subbands are chosen. `auto` reads them all, and wavelet_packet decides for itself. (1
    # to 8)
    subbands: 3

    # How sure a place must be to count as an object: for the papers' methods, standard deviations
    # from the background. Raise it against phantoms in leaves or noise. (1.0 to 20.0)
    threshold: 3.3

    # The faintest change that counts, in grey levels of 255. `auto` has no hard floor, and grows
    # less keen as this rises. Lower it to find faint objects. (1.0 to 128.0)
    min_contrast: 8.0

    # Seconds over which the background follows slow changes. (0.5 to 3600.0)
    background_time: 30.0

    # The smallest object: the square root of its box's share of the frame's area. (0.0 to 1.0)
    min_size: 0.008

    # The largest new object, measured as min_size is. (0.0 to 1.0)
    max_size: 1.0

    # An image file, stretched over the frame: motion counts only where it is light. Empty watches
    # the whole frame.
    roi_mask: ""

    # Particles for each object. More give steadier boxes and take longer. (16 to 16384)
    particles: 256

    # How much an object's velocity may change in a second, in its own sizes a second. Raise it for
    # sharp turns; lower it to coast straighter. (0.01 to 50.0)
    agility: 0.4

    # The least seconds that a new object must be seen before it is reported. With 0 it is reported
    # as soon as it is more likely than not. (0.0 to 10.0)
    confirm_time: 0.0

    # The most seconds that a vanished object is still reported, at its predicted place. A doubtful
    # one ends sooner, and one behind others lasts up to 5 times as long. (0.0 to 60.0)
    coast_time: 0.5

    # Seconds within which a lost object gets its id back when it shows again. (0.0 to 600.0)
    memory_time: 5.0

    # Seconds that an object may stand still before it becomes background. (1.0 to 86400.0)
    stop_time: 30.0

    # Follow the camera's own motion. It costs little while that is still.
    camera_motion: true

    # The score that a detection needs to start a track. Any score continues one. (0.0 to 1.0)
    birth_score: 0.5

    # While a detector is at work, also report what moves and is not among its boxes, with an empty
    # label.
    unnamed_movers: false

    # An ONNX file of a detector to run in this process: an export of Ultralytics, or of DETR. It
    # needs the `detector` extra.
    detector_model: ""

    # The classes to track, between commas, of that detector or an outside one. Empty takes all.
    detector_classes: ""

    # The most frames a second that detector_model looks at. (0.5 to 1000.0)
    detector_rate: 5.0

    # The most enlarged crops around small movers that it looks at with each. A crop takes as long
    # as a frame. (0 to 16)
    detector_crops: 1

    # The width of the image that an outside detector's boxes are in: its network's, or 1 for
    # fractions. With 0 they are in the camera's pixels. (0 to 16384)
    detector_width: 0

    # That image's height. With 0 it is square. (0 to 16384)
    detector_height: 0

    # How the camera's image was fitted into that one: stretched, padded on both sides, or padded on
    # the right and below. (stretch, letterbox, corner)
    detector_fit: "stretch"

    # The most objects tracked at once. Past it, new ones wait, the largest first. (1 to 1024)
    max_objects: 128

    # Frames are shrunk by a whole factor until their longer side is at most this many pixels. Raise
    # it for tiny objects in large frames. 0 takes the method's own: 640 for `auto`, else 1024. (0
    # to 8192)
    working_size: 0

    # Where the kernels run. auto takes CUDA if a GPU gives the CPU's results, and is faster or
    # frees the CPU. (auto, cpu, cuda)
    backend: "auto"

    # The most cores that OpenCV, in the whole process, and `detector_model` use. With 0 OpenCV is
    # left as it is. The tracker's own work takes one. (0 to 16)
    threads: 0

    # The same seed and frames give the same tracks. (0 to 2147483647)
    seed: 0

    # Find moving objects. Turn it off to spend time on followed targets alone.
    detect: true

    # Configure and activate at start. Turn it off under a lifecycle manager.
    autostart: true

    # Reliability of the image subscription; auto matches the camera. (auto, reliable, best_effort)
    image_reliability: "auto"

    # compressed reads IMAGE/compressed, and so on. auto takes the first that is published. (auto,
    # raw, compressed, compressedDepth, ffmpeg, foxglove)
    image_transport: "auto"

    # The frame_id of the markers that hang in front of the camera. Empty takes the image's own.
    marker_frame: ""

    # Seconds for which images are kept for `follow_at`, in at most 72 MB. Those that would not fit
    # are shrunk. (0.0 to 30.0)
    follow_buffer_time: 1.5

    # Seconds without an image after which the node reports the likely cause. (0.1 to 3600.0)
    silence_time: 5.0

    # Where the camera's pose comes from. (none, tf, odometry, pose, fixed)
    pose_source: "none"

    # The axes of the odometry or pose messages. ned and frd have z down, in the world and in the
    # body; results and the mount still have z up. (enu, ned, frd)
    pose_axes: "enu"

    # The frame of world positions, with z up. Empty takes that of the odometry or pose messages if
    # theirs is so, or map.
    world_frame: ""

    # The z of the ground plane in that frame, in metres. (-10000000.0 to 10000000.0)
    ground_height: 0.0

    # Metres by which that may be off. With 0 it is a fifth to a half of a flying camera's height,
    # the more the farther from the origin. (0.0 to 10000.0)
    ground_deviation: 0.0

    # A GeoTIFF of the ground's heights. It needs the `geo` extra, and the vehicle's fix or a stated
    # origin.
    elevation_model: ""

    # origin raises that model until it is at ground_height under the world's origin, as at take-
    # off. altitude takes its heights to be counted as the fix's are. (origin, altitude)
    elevation_datum: "origin"

    # Degrees, of the world's origin. With this and the longitude at 0, the vehicle's `fix` is
    # taken. (-90.0 to 90.0)
    origin_latitude: 0.0

    # Degrees. (-180.0 to 180.0)
    origin_longitude: 0.0

    # Metres. (-10000000.0 to 10000000.0)
    origin_altitude: 0.0

    # Radians from east to the world's x axis, anticlockwise. (-6.3 to 6.3)
    world_yaw: 0.0

    # Seconds to add to an image's stamp for the time of its pose. It is negative if images are
    # stamped late. (-10.0 to 10.0)
    camera_time_offset: 0.0

    # The images are rectified: use camera_info's P, without distortion.
    rectified: false

    # The camera's place in metres, in the body's frame for odometry and pose, and in the world's
    # for fixed. (-10000000.0 to 10000000.0)
    camera_x: 0.0

    # See camera_x. (-10000000.0 to 10000000.0)
    camera_y: 0.0

    # See camera_x. (-10000000.0 to 10000000.0)
    camera_z: 0.0

    # Radians. With all three angles 0 the camera looks level along x. (-6.3 to 6.3)
    camera_roll: 0.0

    # Positive looks down; 1.571 is straight down. (-6.3 to 6.3)
    camera_pitch: 0.0

    # Positive turns left. (-6.3 to 6.3)
    camera_yaw: 0.0

    # Metres by which the camera's place may be off. Odometry may state more. (0.0 to 1000.0)
    pose_deviation: 0.01

    # Radians by which its angles may be off, alike. (0.0 to 1.0)
    pose_angle_deviation: 0.005

    # What gives ranges. auto takes the ground plane until a depth image arrives, and depth from
    # then on. (auto, depth, ground)
    range_source: "auto"

    # Seconds for which an object that is out of sight keeps a predicted place. (0.0 to 600.0)
    prediction_time: 5.0

    # While nothing is followed, the nearest object with this label is the target.
    target_label: ""

    # A name under which the target also goes out on /tf.
    target_frame: ""

    follow:
      # The method. Settings at `default` or 0 take its choice. (auto, vsir, asvho, spg,
      # selective_bat, sir, color_sir, bat)
      method: "auto"

      # How particles are placed. (default, sir, auxiliary, annealed, sequential, selective_bat,
      # bat)
      sampler: "default"

      # How the target may move between frames. (default, constant_velocity, pure_velocity,
      # shape_walk, pure_shape_walk, anisotropic, elastic, random_walk, adaptive_walk)
      motion: "default"

      # How a particle is compared with the target. (default, ncc, histogram, spatial_histogram,
      # fragments, correlation)
      likelihood: "default"

      # How the model follows the target's changes. (default, none, blend, library, best_score, svd,
      # guarded)
      update: "default"

      # measure, as in auto, takes the camera's motion out of the velocity. follow also moves the
      # particles with it, for a camera that jerks. (default, follow, measure, ignore)
      camera_motion: "default"

      # Report the particles' weighted mean, or the best one. (mean, map)
      estimate: "mean"

      # How many particles or bats. (0 to 16384)
      particles: 0

      # Moves a frame for each bat. (0 to 100)
      iterations: 0

      # The frames that ncc correlates over. (0 to 32)
      frames: 0

      # How sharply the likelihood falls with mismatch. (0.0 to 1000.0)
      gain: 0.0

      # Scales the motion model's noise. Raise it for a target that darts. (0.01 to 50.0)
      agility: 1.0

      # Seconds of patches that svd and best_score draw on, and that library replays. (0.01 to 10.0)
      template_history: 1.0

      # Seconds between svd or best_score updates. (0.0 to 600.0)
      template_interval: 0.65

      # How far each particle of the sequential sampler steers the next. Lower it in clutter. (0.0
      # to 1.0)
      measurement_confidence: 1.0

      # For histograms. subtracted ignores brightness, and cannot tell greys apart. (rgb,
      # subtracted)
      color_space: "rgb"

      # adaptive fits the bins to the colours around the target. (full, adaptive)
      histogram_range: "full"

      # Seconds that a hidden target is reported as coasting before it is lost. (0.0 to 60.0)
      coast_time: 1.0

      # Where the kernels run. auto takes CUDA if a GPU gives the CPU's results, and is faster or
      # frees the CPU. (auto, cpu, cuda)
      backend: "auto"

      # The same seed and frames give the same track. (0 to 2147483647)
      seed: 0
