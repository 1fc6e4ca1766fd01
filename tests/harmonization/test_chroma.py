import numpy as np

from srh.harmonization.chroma import denoise_chroma
from srh.imaging.log_colour import from_log, to_log
from tests.quality.scenes import as_bytes, blurred, colour_error, disc, grown, plain_ground

GROUND = plain_ground()
SHADOW, THING = disc(GROUND.shape, 150, 200, 80), disc(GROUND.shape, 150, 200, 15)


def cleaned(relit, light):
    photo = to_log(np.float32(np.where(SHADOW[..., None], relit * light, GROUND) / 255))
    logs = to_log(np.float32(relit / 255))
    logs += denoise_chroma(logs, photo, ~SHADOW, np.ones(SHADOW.shape, np.float32))
    return as_bytes(255 * from_log(logs))


def blotched():
    blotches = blurred(np.random.default_rng(1).normal(size=GROUND.shape), 4)
    blotches -= blotches.mean(axis=2, keepdims=True)
    return as_bytes(GROUND + 6 * SHADOW[..., None] * blotches / blotches.std())


def test_blotches_of_colour_in_a_deep_shadow_go_and_a_coloured_thing_stays():
    relit, ground = blotched(), grown(SHADOW, -5) & ~grown(THING, 5)
    relit[THING] = 40, 90, 220
    result = cleaned(relit, 0.3)
    assert colour_error(result, GROUND, ground, 1) < 0.3 * colour_error(relit, GROUND, ground, 1)
    assert colour_error(result, relit, grown(THING, -3), 1) < 1


def test_a_faint_shadow_keeps_its_colours():
    assert np.array_equal(cleaned(blotched(), 0.9), blotched())
