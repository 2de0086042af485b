"""What light, weather and cameras do to a picture. None of it is an object."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction

import av
import cv2
import numpy as np

from fitting.painting import stamp
from fitting.shots import Random, Shot, Size, Wander, between, blotches, chance
from tracker_node.kernels import Array

Effect = Callable[[Shot, float], Array]  # gives the new image at a time, and may move the labels


def with_effects(
    random: Random, shots: Iterator[Shot], seconds: float, is_made: bool
) -> Iterator[Shot]:
    """Made-up shots mostly get a sensor's noise, which real ones have already."""
    effects, time = None, 0.0
    for shot in shots:
        if effects is None:
            size = shot.image.shape[1], shot.image.shape[0]
            chosen = [
                make
                for make, share in _EFFECTS.items()
                if chance(random, share) or (is_made and make is noise and chance(random, 0.85))
            ]
            effects = [make(random, size, seconds) for make in chosen]
        for effect in effects:
            shot.image = effect(shot, time)
        yield shot
        time += shot.dt


def _lit(image: Array, gains: Array) -> Array:
    """`gains` are a coarse map, with one value or three at each place."""
    steps = np.clip(64 * np.atleast_3d(gains) * np.ones(3) + 0.5, 0, 255).astype(np.float32)
    return cv2.multiply(image, cv2.resize(steps, image.shape[1::-1]), scale=1 / 64, dtype=cv2.CV_8U)


def _veiled(image: Array, cover: Array, level: float) -> Array:
    return cv2.blendLinear(np.full_like(image, level), image, cover, 1 - cover)


def clouds(random: Random, size: Size, seconds: float) -> Effect:
    sky = blotches(random, (256, 256), between(random, 6, 50))
    shade = 1 / (1 + np.exp(-between(random, 1, 6) * sky))
    depth, wind = random.uniform(0.15, 0.6), random.normal(0, between(random, 1, 15), 2)
    tint = 1 + random.uniform(0, 0.2) * np.array([-1, 0, 0.6])

    def effect(shot: Shot, time: float) -> Array:
        shift = np.c_[np.eye(2), wind * time - 90]
        cover = cv2.warpAffine(
            shade, shift, (size[0] // 6, size[1] // 6), borderMode=cv2.BORDER_REFLECT
        )
        return _lit(shot.image, (1 - depth * cover[..., None]) ** tint)

    return effect


def own_shadow(random: Random, size: Size, seconds: float) -> Effect:
    """The vehicle's: a soft spot that glides over the ground, and keeps about its place in view."""
    side, spot = int(between(random, 9, 40)), np.zeros((64, 64, 4), np.uint8)
    for angle in random.uniform(0, 180) + np.array([0, random.uniform(50, 90)]):
        cv2.ellipse(spot, ((32, 32), (60, random.uniform(8, 45)), angle), (255,) * 4, cv2.FILLED)
    place, wander = random.random(2) * size, Wander(random, 2, between(random, 3, 12))
    gains = np.full(3, random.uniform(0.3, 0.9), np.float32)
    squash, softness = random.uniform(0.4, 1), side * random.uniform(0.06, 0.2)

    def effect(shot: Shot, time: float) -> Array:
        placing = np.diag([side / 64, squash * side / 64, 1.0])
        placing[:2, 2] = place + 30 * wander(time)
        shadow = stamp(spot, placing, shot.image.shape, int(3 * softness))
        if shadow and (shot.ground != np.eye(3)).any():
            shadow.light(shot.image, gains, softness)
        return shot.image

    return effect


def lamp(random: Random, size: Size, seconds: float) -> Effect:
    """One that is switched, and lights a part of the scene."""
    patch = np.clip(
        between(random, 0.3, 4) * blotches(random, (48, 32), between(random, 8, 40)) + 0.3, 0, 1
    )
    gains = np.exp(patch[..., None] * (random.normal(0, 0.45) + random.normal(0, 0.06, 3)))
    when, ramp = random.uniform(0.1, 0.8) * seconds, between(random, 0.02, 1.5)
    return lambda shot, time: _lit(shot.image, gains ** np.clip((time - when) / ramp, 0, 1))


def exposure(random: Random, size: Size, seconds: float) -> Effect:
    """Of the gain, the white balance and the tone curve: at once, or hunting."""
    depths = random.normal(0, 1, 5) * (0.3, 0.04, 0.04, 0.04, 0.25 * chance(random, 0.5))
    when, wander = random.uniform(0.1, 0.8) * seconds, Wander(random, 1, between(random, 0.3, 6))
    steps = chance(random, 0.5)

    def effect(shot: Shot, time: float) -> Array:
        gain, *balance, power = depths * (time > when if steps else 0.5 * wander(time)[0])
        curves = np.linspace(0, 1, 256)[:, None] ** math.exp(power) * np.exp(
            gain + np.array(balance)
        )
        return cv2.LUT(shot.image, np.clip(255 * curves + 0.5, 0, 255).astype(np.uint8)[None])

    return effect


def flicker(random: Random, size: Size, seconds: float) -> Effect:
    rows, depth = (
        np.linspace(0, random.uniform(0.5, 7) * math.tau, size[1])[:, None],
        between(random, 0.02, 0.2),
    )
    rate = random.choice([-1, 1]) * between(random, 0.3, 60)
    return lambda shot, time: _lit(shot.image, 1 + depth * np.sin(rows + rate * time))


def weather(random: Random, size: Size, seconds: float) -> Effect:
    """Snow, rain or insects, which are in another place in each frame."""
    count, length, width = (
        int(between(random, 3, 120)),
        between(random, 2, 60),
        between(random, 1, 7),
    )
    slant, level, blur = (
        random.normal(0, 0.4),
        random.choice([255, 255, 220, 40]),
        between(random, 0.5, 2),
    )

    def effect(shot: Shot, time: float) -> Array:
        flakes = np.zeros(size[::-1], np.uint8)
        for near in random.random(count) ** 3:
            start = random.random(2) * size
            end = start + length * (0.2 + near) * np.array([random.normal(slant, 0.1), 1])
            cv2.line(
                flakes,
                start.astype(int),
                end.astype(int),
                int(random.uniform(50, 200)),
                int(1 + width * near),
            )
        return _veiled(
            shot.image, cv2.GaussianBlur(flakes * np.float32(1 / 255), (0, 0), blur), level
        )

    return effect


def smoke(random: Random, size: Size, seconds: float) -> Effect:
    billows = blotches(random, (200, 200), between(random, 4, 25), 2)
    wind, level, depth = (
        random.normal(0, 10, (2, 2)),
        random.uniform(60, 240),
        random.uniform(0.1, 0.4),
    )

    def effect(shot: Shot, time: float) -> Array:
        shifts = (np.c_[np.eye(2), each * time - 60] for each in wind)
        small = size[0] // 6, size[1] // 6
        layers = (
            cv2.warpAffine(billows, each, small, borderMode=cv2.BORDER_REFLECT) for each in shifts
        )
        cover = np.clip(depth * (next(layers)[..., 0] + next(layers)[..., 1] + 0.5), 0, 0.7)
        return _veiled(shot.image, cv2.resize(cover, size), level)

    return effect


def propellers(random: Random, size: Size, seconds: float) -> Effect:
    hubs = [
        (x * size[0], random.uniform(-0.1, 0.15) * size[1]) for x in random.normal((0, 1), 0.06)
    ]
    length, breadth = random.uniform(0.15, 0.4) * size[0], random.uniform(0.05, 0.15)
    smear, flat, level = (
        between(random, 0.05, 0.6),
        random.uniform(0.25, 0.9),
        random.choice([20, 40, 200]),
    )

    def effect(shot: Shot, time: float) -> Array:
        cover = np.zeros((size[1] // 2, size[0] // 2), np.float32)
        for hub in hubs:
            for angle in random.uniform(0, math.pi) + np.linspace(0, smear, 5):
                blade = cv2.ellipse2Poly(
                    (0, 0),
                    (int(length), int(breadth * length)),
                    int(math.degrees(angle)),
                    0,
                    360,
                    15,
                )
                outline = ((blade * (1, flat) + hub) / 2).astype(np.int32)
                cover += cv2.fillConvexPoly(np.zeros_like(cover), outline, 0.2)
        return _veiled(
            shot.image, cv2.resize(cv2.GaussianBlur(np.minimum(cover, 1), (0, 0), 1), size), level
        )

    return effect


def captions(random: Random, size: Size, seconds: float) -> Effect:
    """Burnt-in text with a running clock, and sights."""
    places = random.uniform((0, 0.05), (0.8, 1), (random.integers(1, 4), 2)) * size
    top, bottom = places[:, 1] / 3 + 10, size[1] - places[:, 1] / 12
    places[:, 1] = np.where(places[:, 1] < size[1] / 2, top, bottom)
    places[:, 0] *= random.choice([0.1, 1], len(places))
    scale, colour = between(random, 0.3, 1.0), random.choice([0, 255, 255], 3).tolist()
    words = ["".join(map(chr, random.integers(48, 91, random.integers(3, 12)))) for _ in places]
    stroke, digits, has_sights = 1 + int(scale > 0.6), random.integers(3), chance(random, 0.25)
    pens = [((0, 0, 0), stroke + 2)] * chance(random, 0.5) + [(colour, stroke)]

    def effect(shot: Shot, time: float) -> Array:
        if has_sights:
            middle = size[0] // 2, size[1] // 2
            cv2.drawMarker(shot.image, middle, colour, markerSize=int(40 * scale))
        for index, (word, place) in enumerate(zip(words, places.astype(int), strict=True)):
            text = word if index else f"{word[:6]} {time + 7:.{digits}f}"
            for ink, width in pens:
                cv2.putText(shot.image, text, place, 0, scale, ink, width, cv2.LINE_AA)
        return shot.image

    return effect


def airframe(random: Random, size: Size, seconds: float) -> Effect:
    """A bonnet, a leg or a strut, which reaches in from the picture's edge."""
    cover = np.zeros(size[::-1], np.uint8)
    for _ in range(random.integers(1, 4)):
        root, reach = random.random(2) * size, between(random, 0.04, 0.25) * size[1]
        axis = int(chance(random, 0.7))
        root[axis] = size[axis] * chance(random, 0.7)
        if chance(random, 0.3):
            ends = root + np.outer((-1, 1), random.normal(0, 2 * reach, 2))
            cv2.line(cover, *ends.astype(int), 1, int(between(random, 3, 20)))
            continue
        halves = np.roll((reach, between(random, 1, 5) * reach), axis)
        corners = [(-1, -1), (1, -1), (1, 1), (-1, 1)] + random.normal(0, 0.3, (4, 2)) * chance(
            random, 0.6
        )
        cv2.fillConvexPoly(cover, cv2.convexHull((root + halves * corners).astype(np.int32)), 1)
    grain = between(random, 1, 25) * blotches(random, size, between(random, 3, 30))[..., None]
    colour = between(random, 20, 240) + random.normal(0, between(random, 2, 40), 3)
    skin = np.clip(colour + grain, 0, 255).astype(np.uint8)

    def effect(shot: Shot, time: float) -> Array:
        shot.owners[cover > 0] = 0
        return cv2.copyTo(skin, cover, shot.image)

    return effect


def rolling_shutter(random: Random, size: Size, seconds: float) -> Effect:
    waves, reach = (
        random.uniform(0.3, 4.5) * math.tau,
        between(random, 0.5, 4) * np.array([1, random.uniform(0, 0.5)]),
    )
    places = np.indices(size, np.float32).T.copy()

    def effect(shot: Shot, time: float) -> Array:
        phases = np.linspace(0, waves, size[1]) + random.uniform(0, math.tau)
        shifts = (reach * np.c_[np.sin(phases), np.cos(phases)]).astype(np.float32)
        lookup = places + shifts[:, None]
        shot.owners = cv2.remap(
            shot.owners, lookup, None, cv2.INTER_NEAREST, borderMode=cv2.BORDER_REPLICATE
        )
        for box in shot.boxes.values():
            box -= np.tile(shifts[int(np.clip((box[1] + box[3]) / 2, 0, size[1] - 1))], 2)
        return cv2.remap(shot.image, lookup, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT)

    return effect


def wide_lens(random: Random, size: Size, seconds: float) -> Effect:
    """It bends straight lines, so that no homography fits a turn, and darkens the corners."""
    middle, bend = np.divide(size, 2) - 0.5, between(random, 0.04, 0.35)
    offsets = np.indices(size).T - middle
    squares = (offsets**2).sum(axis=2, keepdims=True) / (middle @ middle)
    lookup = (middle + offsets * (1 + bend * squares) / (1 + bend)).astype(np.float32)
    gains = 1 - random.uniform(0, 0.4) * squares[::8, ::8]

    def effect(shot: Shot, time: float) -> Array:
        shot.owners = cv2.remap(shot.owners, lookup, None, cv2.INTER_NEAREST)
        for box in shot.boxes.values():
            # The middle of each edge, through the lens by fixed-point iteration.
            centre = (box[:2] + box[2:]) / 2
            wanted = np.where(np.tile(np.eye(2), (2, 1)), box[:, None], centre) - middle
            found = wanted
            for _ in range(8):
                square = np.minimum((found**2).sum(axis=1, keepdims=True) / (middle @ middle), 1)
                found = wanted * (1 + bend) / (1 + bend * square)
            box[:] = (found + middle)[range(4), [0, 1, 0, 1]]
        return _lit(cv2.remap(shot.image, lookup, None, cv2.INTER_LINEAR), gains)

    return effect


def tones(random: Random, size: Size, seconds: float) -> Effect:
    """Haze, dusk, pale or strong colours, and grey or thermal images."""
    mixing = random.choice([0, 0, 0.3, 0.7, 1, 1.3])
    grey = np.tile(random.dirichlet(np.ones(3) * 3), (3, 1))
    matrix = between(random, 0.25, 1.3) * (
        grey + mixing * (np.eye(3)[random.permutation(3)] - grey)
    )
    lift = random.uniform(0, max(255 - 255 * matrix[0].sum(), 1))
    table = (
        np.c_[-matrix, [255 - lift] * 3]
        if not mixing and chance(random, 0.25)
        else np.c_[matrix, [lift] * 3]
    )
    return lambda shot, time: cv2.transform(shot.image, table)


def blur(random: Random, size: Size, seconds: float) -> Effect:
    """Soft, hunting for focus, or smeared along the camera's motion."""
    sigma, wander = between(random, 0.4, 1.4), Wander(random, 1, between(random, 0.2, 3))
    hunting, shutter = random.choice([0, 0, 0.4]), random.choice([0, 0.2, 0.5])

    def effect(shot: Shot, time: float) -> Array:
        smear = np.minimum(
            shutter
            * np.abs(
                shot.ground[:2] @ (*np.divide(size, 2), 1) / shot.ground[2, 2] - np.divide(size, 2)
            ),
            9,
        )
        across, down = sigma * math.exp(hunting * wander(time)[0]) + 0.3 * smear
        return cv2.GaussianBlur(shot.image, (0, 0), across, sigmaY=down)

    return effect


def noise(random: Random, size: Size, seconds: float) -> Effect:
    sigma = between(random, 0.6, 4) if chance(random, 0.8) else between(random, 4, 30)
    channels, padded = random.choice([1, 3]), (size[0] + 64, size[1] + 64)
    field = np.atleast_3d(sigma * blotches(random, padded, random.choice([1, 1, 2]), channels))
    if chance(random, 0.06):  # salt and pepper
        field += random.choice([-255, 0, 255], field.shape[:2], p=(0.015, 0.97, 0.015))[..., None]
    field = (field * np.ones(3)).round().astype(np.int16)

    def effect(shot: Shot, time: float) -> Array:
        x, y = random.integers(64, size=2)
        return cv2.add(shot.image, field[y : y + size[1], x : x + size[0]], dtype=cv2.CV_8U)

    return effect


def compression(random: Random, size: Size, seconds: float) -> Effect:
    if chance(random, 0.4):
        quality = [cv2.IMWRITE_JPEG_QUALITY, int(random.uniform(35, 90))]
        return lambda shot, time: cv2.imdecode(
            cv2.imencode(".jpg", shot.image, quality)[1], cv2.IMREAD_COLOR
        )
    encoder, decoder = av.CodecContext.create("libx264", "w"), av.CodecContext.create("h264", "r")
    (encoder.width, encoder.height), encoder.pix_fmt, encoder.time_base = (
        size,
        "yuv420p",
        Fraction(1, 25),
    )
    encoder.thread_count = decoder.thread_count = 1
    crf, group = random.integers(18, 32), random.integers(8, 60)
    encoder.options = {
        "crf": str(crf),
        "g": str(group),
        "preset": "superfast",
        "tune": "zerolatency",
    }

    def effect(shot: Shot, time: float) -> Array:
        (packet,) = encoder.encode(av.VideoFrame.from_ndarray(shot.image, "bgr24"))
        return decoder.decode(packet)[0].to_ndarray(format="bgr24")

    return effect


# In the order in which they act, with the share of the clips that each gets.
_EFFECTS = {
    clouds: 0.1,
    own_shadow: 0.2,
    lamp: 0.06,
    flicker: 0.05,
    smoke: 0.04,
    weather: 0.08,
    propellers: 0.04,
    airframe: 0.2,
    wide_lens: 0.12,
    rolling_shutter: 0.05,
    blur: 0.25,
    tones: 0.35,
    exposure: 0.2,
    captions: 0.2,
    noise: 0.3,
    compression: 0.3,
}
