/**:
  ros__parameters:
    # The tracking method. (auto, subband_fusion, cross_section, dual_tree, wavelet_packet,
    # full_resolution, ll2)
    method: "auto"

    # zbo6.6 or any discrete wavelet of PyWavelets. Empty takes the method's own.
    wavelet: ""

    # Subbands chosen in each frame. wavelet_packet decides for itself. (1 to 8)
    subbands: 3

    # Standard deviations by which the image must differ from its background. Raise it against
    # phantoms in leaves or noise. (1.0 to 20.0)
    threshold: 3.3

    # The faintest change that counts, in grey levels of 255. Lower it to find faint objects. (1.0
    # to 128.0)
    min_contrast: 8.0

    # Seconds over which the background follows slow changes. (0.5 to 3600.0)
    background_time: 30.0

    # The smallest object: the square root of its box's share of the frame's area. (0.0 to 1.0)
    min_size: 0.015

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

    # Seconds that a new object must be seen before it is reported. (0.0 to 10.0)
    confirm_time: 0.25

    # Seconds that a vanished object is still reported, at its predicted place. (0.0 to 60.0)
    coast_time: 0.5

    # Seconds within which a lost object gets its id back when it shows again. (0.0 to 600.0)
    memory_time: 5.0

    # Seconds that an object may stand still before it becomes background. (1.0 to 86400.0)
    stop_time: 30.0

    # The most objects tracked at once. Past it, new ones wait, the largest first. (1 to 1024)
    max_objects: 128

    # Frames are shrunk by a whole factor until their longer side is at most this many pixels. Raise
    # it for tiny objects in large frames. (64 to 8192)
    working_size: 1024

    # The same seed and frames give the same tracks. (0 to 2147483647)
    seed: 0

    # Configure and activate at start. Turn it off under a lifecycle manager.
    autostart: true

    # Reliability of the image subscription; auto matches the camera. (auto, reliable, best_effort)
    image_reliability: "auto"

    # Seconds without an image after which the node reports the likely cause. (0.1 to 3600.0)
    silence_time: 5.0
