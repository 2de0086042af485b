"""Generated scenes with exact truth, one for each difficulty."""

from tracker_node.evaluation import effects
from tracker_node.evaluation.stage import GROUND, Actor, Stage

_RED, _BLUE, _GREEN = (45, 45, 190), (170, 80, 40), (50, 100, 30)
_YELLOW, _DARK, _PALE = (70, 205, 235), (50, 50, 50), (225, 220, 215)
_FAINT = (GROUND[0] - 28, GROUND[1] - 28, GROUND[2] - 28)
_TALL, _WIDE = (22, 48), (52, 28)

_WALKER = Actor(_TALL, _RED, [(0.5, -15, 125), (8, 300, 135)])
_CART = Actor(_WIDE, _PALE, [(1, 350, 205), (8, 30, 195)])
_PAIR = [_WALKER, _CART]

SCENES = {
    "demo": Stage(
        [
            Actor((34, 76), _RED, [(0, 90, 130), (5, 400, 170), (12, 580, 390)]),
            Actor((34, 76), _BLUE, [(0.5, 665, 110), (7, 300, 190), (12, 60, 120)]),
            Actor((96, 50), _YELLOW, [(1, -55, 400), (10, 700, 370)]),
            Actor((44, 44), _DARK, [(2, 140, 510), (6, 200, 290), (12, 560, 260)]),
            Actor((22, 22), _PALE, [(3, 420, -15), (7, 560, 70), (12, 250, 45)]),
        ],
        seconds=12,
        size=(640, 480),
        rate=30,
        occluders=[(330, 300, 36, 150)],
        shadow=0.8,
    ),
    "moving_background": Stage(_PAIR, on_ground=effects.waving_foliage),
    "shadows": Stage(_PAIR, shadow=0.7),
    "mixed_sizes": Stage(
        [
            Actor((90, 70), _DARK, [(0.5, -50, 190), (8, 260, 185)]),
            Actor((10, 10), _PALE, [(0.5, 330, 25), (8, 40, 35)]),
            Actor(_TALL, _FAINT, [(0.5, -15, 90), (8, 300, 80)], pattern=8),
        ]
    ),
    "light_change": Stage(_PAIR, on_image=effects.light_switches),
    "camouflage": Stage(
        [Actor((24, 64), _DARK, [(0.5, -15, 120), (8, 300, 120)], 5), _CART],
        on_ground=effects.dark_strip,
    ),
    "gaussian_noise": Stage(_PAIR, on_image=effects.gaussian_noise),
    "speckle_noise": Stage(_PAIR, on_image=effects.speckle_noise),
    "salt_and_pepper": Stage(_PAIR, on_image=effects.salt_and_pepper),
    "crossing": Stage(
        [
            _WALKER,
            Actor(_TALL, _BLUE, [(0.5, 335, 120), (8, 20, 140)]),
            Actor(_TALL, _GREEN, [(0.5, 150, -30), (8, 260, 220)]),
        ]
    ),
    "occlusion": Stage(_PAIR, occluders=[(140, 80, 44, 160)]),
    "stop_and_go": Stage(
        [Actor(_TALL, _RED, [(0.5, -15, 125), (4, 150, 125), (14, 150, 125), (17, 300, 130)])],
        seconds=17,
    ),
    "leave_and_return": Stage(
        [Actor(_TALL, _RED, [(0, 170, 110), (3.5, 345, 120), (5, 345, 130), (8, 180, 130)]), _CART]
    ),
    "sharp_turns": Stage(
        [
            Actor(
                (14, 14),
                _RED,
                [(0.5 + 0.6 * i, -10 + 26 * i, 40 + 150 * (i % 2)) for i in range(13)],
            )
        ],
        rate=30,
    ),
    "dropped_frames": Stage(_PAIR, dropped=0.5),
}
