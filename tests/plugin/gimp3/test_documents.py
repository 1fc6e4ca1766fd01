"""However a document is built, GIMP ends up showing what the library makes of the flattened, clean pair."""

import cv2
import numpy as np
import pytest
from PIL import ImageCms

import srh
import srh.sample
from srh.imaging.grid import around
from srh.render.views import judged
from tests.plugin import engines
from tests.plugin.gimp3.application import REMOVE_SHADOW
from tests.plugin.gimp3.documents import Document, assert_same, brighten, check
from tests.plugin.product import product_shot


@pytest.fixture
def document(gimp, sample):
    return Document(gimp, sample.photo.shape)


@pytest.fixture
def soft(sample):
    return feathered(sample.mask, 1.5)


@pytest.fixture(scope="module")
def wide():
    return srh.sample.render(330, 4200)  # of several strips, and many tiles


def flat(sample, level):
    return np.full_like(sample.photo, level)


def feathered(mask, sigma):
    return cv2.GaussianBlur(mask.astype(np.uint8) * 255, (0, 0), sigma)


def check_as_seen(document, layer, photo, on_top=(), **options):
    seen = document.shown(without=on_top)[..., :3]
    return check(document, layer, srh.harmonize(photo, seen).image, on_top, **options)


def test_the_new_layers(pair, sample):
    expected = srh.harmonize(sample.photo, sample.removal)
    outcome = check(pair, pair.removal, expected.image)
    assert pair.names() == ["Confidence", "Harmonized", "Removal", "Photo"]
    assert pair.image.get_selected_layers() == [outcome.layer]
    assert (outcome.layer.get_visible(), outcome.confidence.get_visible()) == (True, False)

    box, wider = around(expected.region, 0), around(judged(expected), 0)
    assert outcome.layer.get_offsets()[1:] == (box.left, box.top)
    assert outcome.confidence.get_offsets()[1:] == (wider.left, wider.top)
    assert np.array_equal(pair.read(outcome.layer.get_mask(), model="Y")[..., 0], 255 * expected.region[box.slices])
    confidence = pair.read(outcome.confidence)
    assert np.array_equal(confidence[..., 3], 255 * judged(expected)[wider.slices])
    assert_same(confidence, np.dstack([255 * expected.confidence[wider.slices]] * 3))


def test_every_option_reaches_the_engine(pair, sample):
    options = {"strength": 0.8, "colour": 1.3, "texture": 0.4, "edge": 1.7}
    options |= {"preset": "paper", "colour_model": 2, "ranges": "wide", "seed": 7}
    expected = srh.harmonize(sample.photo, sample.removal, **options)
    outcome = pair.run(pair.removal, add_synthesis=True, **options)
    assert pair.names() == ["Confidence", "Synthesis", "Harmonized", "Removal", "Photo"]
    assert outcome.confidence.get_name() == "Confidence"
    assert_same(pair.shown(), expected.image)
    pair.layers()[1].set_visible(True)
    assert_same(pair.shown(), expected.synthesis)


def test_a_masked_removal_with_an_opacity_whose_mask_is_selected(document, sample, soft):
    document.layer("Photo", sample.photo)
    removal = document.layer("Removal", sample.removal, mask=soft, opacity=80)
    check_as_seen(document, removal.get_mask(), sample.photo)


@pytest.mark.parametrize(("mode", "level", "opacity"), [("SCREEN", 255, 20), ("DODGE", 160, 90), ("OVERLAY", 230, 100)])
def test_a_blend_mode(document, sample, soft, mode, level, opacity):
    document.layer("Photo", sample.photo)
    paint = document.layer("Light", np.dstack([flat(sample, level), soft]), mode=mode, opacity=opacity)
    check_as_seen(document, paint, sample.photo)


def test_a_live_filter_on_a_masked_copy(document, sample, soft):
    document.layer("Photo", sample.photo)
    copy = document.layer("Copy", sample.photo, mask=soft)
    brighten(document, copy)
    assert document.shown()[sample.mask][:, :3].mean() > 1.3 * sample.photo[sample.mask].mean()
    check_as_seen(document, copy, sample.photo)


@pytest.mark.parametrize("mode", ["NORMAL", "DISSOLVE"])
def test_a_picture_of_several_strips_is_composited_without_joins(gimp, wide, mode):
    document = Document(gimp, wide.photo.shape)
    document.layer("Photo", wide.photo)
    soft = feathered(wide.mask, 3)
    removal = document.layer("Removal", wide.removal[21:, 30:], at=(21, 30), mask=soft[21:, 30:], mode=mode)
    removal.append_filter(document.api.DrawableFilter.new(removal, "gegl:gaussian-blur", "Softer"))
    check_as_seen(document, removal, wide.photo)


@pytest.mark.parametrize("holder", ["layer", "NORMAL", "PASS_THROUGH"])
def test_a_live_filter_stays_in_the_selection_that_it_was_made_in(gimp, wide, holder):
    document = Document(gimp, wide.photo.shape)
    document.layer("Photo", wide.photo)
    group = None if holder == "layer" else document.group("Retouch", mode=holder)
    copy = document.layer("Copy", wide.photo, parent=group)
    copy.set_lock_position(True)
    document.select(wide.mask)
    brighten(document, group or copy)
    document.api.Selection.none(document.image)
    assert np.array_equal((document.shown()[..., :3] > wide.photo).any(axis=2), wide.mask)
    check_as_seen(document, group or copy, wide.photo)


def test_a_masked_group_in_a_picture_of_several_strips(gimp, wide):
    document = Document(gimp, wide.photo.shape)
    document.layer("Photo", wide.photo)
    group = document.group("Retouch")
    document.layer("Removal", wide.removal, parent=document.group("Inner", parent=group))
    document.mask(group, feathered(wide.mask, 3))
    check_as_seen(document, group, wide.photo)


def test_a_group_as_the_removal(document, sample, soft):
    document.layer("Photo", sample.photo)
    group = document.group("Retouch", mode="PASS_THROUGH")
    document.layer("Copy", sample.removal, parent=group)
    document.layer("Light", flat(sample, 255), mask=soft, mode="SCREEN", opacity=5, parent=group)
    check_as_seen(document, group, sample.photo)
    assert document.names() == ["Confidence", "Harmonized", "Retouch", "Light", "Copy", "Photo"]


def test_a_layer_inside_a_group(document, sample):
    document.layer("Photo", sample.photo)
    group = document.group("Retouch")
    removal = document.layer("Removal", sample.removal, parent=group)
    note = document.layer("Note", flat(sample, 0)[:40, :200], at=(60, 50), parent=group)
    outcome = check(document, removal, srh.harmonize(sample.photo, sample.removal).image, on_top=[note])
    assert outcome.layer.get_parent() == group
    assert document.names() == ["Retouch", "Note", "Confidence", "Harmonized", "Removal", "Photo"]


def test_the_result_leaves_a_group_that_would_fade_it(document, sample, soft):
    document.layer("Photo", sample.photo)
    group = document.group("Retouch", opacity=85)
    removal = document.layer("Removal", sample.removal, parent=group)
    document.mask(group, soft)
    assert check_as_seen(document, removal, sample.photo).layer.get_parent() is None


def test_a_small_layer_at_an_offset(document, sample):
    document.layer("Photo", sample.photo)
    patch = document.layer("Patch", sample.removal[31:151, 60:240], at=(31, 60))  # with the photo's proportions
    check_as_seen(document, patch, sample.photo)


def test_layers_that_overhang_the_canvas(document, sample):
    document.layer("Photo", np.pad(sample.photo, ((9, 30), (0, 11), (0, 0))), at=(-9, 0))
    removal = document.layer("Removal", np.pad(sample.removal, ((20, 20), (45, 15), (0, 0))), at=(-20, -45))
    check(document, removal, srh.harmonize(sample.photo, sample.removal).image)


def test_a_photo_of_several_layers_among_hidden_and_higher_ones(document, sample):
    document.layer("Left", sample.photo[:, :170])
    document.layer("Draft", flat(sample, 255), visible=False)
    document.layer("Right", sample.photo[:, 150:], at=(0, 150))
    document.layer("Second draft", flat(sample, 0), visible=False)
    removal = document.layer("Removal", sample.removal)
    title = document.layer("<b>Títle</b> & $(more)", flat(sample, 20)[:50], at=(70, 0), opacity=70)
    document.channel("Guide", sample.mask).set_visible(True)
    outcome = document.run(removal)
    document.image.get_channels()[0].set_visible(False)
    assert outcome.status == "success"
    assert_same(document.shown(without=[title]), srh.harmonize(sample.photo, sample.removal).image)
    assert document.names()[:4] == ["<b>Títle</b> & $(more)", "Confidence", "Harmonized", "Removal"]


def test_another_layer_as_the_photo(document, sample):
    document.layer("Background", flat(sample, 255))
    removal = document.layer("Removal", sample.removal)
    original = document.layer("Original", sample.photo, visible=False)
    check(document, removal, srh.harmonize(sample.photo, sample.removal).image, photo=original)


@pytest.mark.parametrize("kind", ["channel", "layer"])
def test_lit_samples(pair, sample, kind):
    marks = np.zeros(sample.mask.shape, np.uint8)
    marks[:, :130] = 255
    source = pair.channel("Lit", marks) if kind == "channel" else pair.layer("Lit", np.dstack([flat(sample, 0), marks]))
    source.set_visible(False)
    check(pair, pair.removal, srh.harmonize(sample.photo, sample.removal, source=marks).image, source=source)


def test_a_feathered_selection_that_touches_the_border(pair, sample):
    pair.image.select_rectangle(pair.api.ChannelOps.REPLACE, -50, -50, 200, 400)
    pair.api.Selection.feather(pair.image, 12)
    mask = pair.selection()
    check(pair, pair.removal, srh.harmonize(sample.photo, sample.removal, mask=mask).image)
    assert np.array_equal(pair.shown()[mask == 0][:, :3], sample.removal[mask == 0])


def test_several_shadows(gimp, sample):
    photo, removal = (np.hstack([picture, picture[:, ::-1]]) for picture in (sample.photo, sample.removal))
    document = Document(gimp, photo.shape)
    document.layer("Photo", photo)
    check(document, document.layer("Removal", removal), srh.harmonize(photo, removal).image)
    for half in np.hsplit(document.shown()[..., :3] != removal, 2):
        assert half.any()


def test_the_only_layer_with_a_selection(document, sample):
    edited = document.layer("Edited", sample.removal)
    document.select(sample.mask)
    check(document, edited, srh.harmonize(sample.removal, sample.removal, mask=sample.mask).image)


@pytest.mark.parametrize("size", [(240, 160), (450, 300), (256, 256)])
def test_an_outside_result_at_another_size(document, sample, size):
    document.layer("Photo", sample.photo)
    resized = cv2.resize(sample.removal, size, interpolation=cv2.INTER_AREA)
    centred = (200 - size[1]) // 2, (300 - size[0]) // 2  # where File > Open as Layers puts it
    layer = document.layer("Outside", resized, at=centred)
    pair = (cv2.cvtColor(it, cv2.COLOR_RGB2RGBA) for it in (sample.photo, resized))  # as GIMP gives them
    check(document, layer, srh.harmonize(*pair).image, aligned=True)


def test_an_outside_result_a_pixel_or_two_off(document, sample):
    document.layer("Photo", sample.photo)
    check_as_seen(document, document.layer("Outside", sample.removal, at=(1, -2)), sample.photo, aligned=True)


@pytest.mark.parametrize(
    ("size", "degrees", "zoom", "shift"),
    [
        ((300, 200), 0, 1, (9, -6)),
        ((300, 200), 2, 1.06, (0, 0)),
        ((384, 384), 0, 1.04, (-7, 5)),
        ((200, 300), 90, 1, (0, 0)),
    ],
    ids=["shifted", "zoomed and tilted", "stretched, zoomed and shifted", "turned"],
)
def test_a_reframed_result_is_lined_up_and_wholly_covered(document, sample, size, degrees, zoom, shift):
    if degrees == 90:
        reframed = np.ascontiguousarray(np.rot90(sample.removal))
    else:
        matrix = cv2.getRotationMatrix2D((150, 100), degrees, zoom)
        matrix[:, 2] += shift
        moved = cv2.warpAffine(sample.removal, matrix, (300, 200), flags=cv2.INTER_CUBIC, borderMode=cv2.BORDER_REFLECT)
        reframed = cv2.resize(moved, size, interpolation=cv2.INTER_CUBIC)
    document.layer("Photo", sample.photo)
    layer = document.layer("Outside", reframed, at=((200 - size[1]) // 2, (300 - size[0]) // 2))
    lit = ~sample.selection
    error_before = cv2.absdiff(document.shown()[..., :3], sample.photo)[lit].mean()
    check(document, layer, srh.harmonize(sample.photo, reframed).image, aligned=True)
    assert cv2.absdiff(document.shown()[..., :3], sample.photo)[lit].mean() < error_before / 3


def test_transparent_pixels_teach_nothing_and_keep_their_alpha(document, sample):
    alpha = np.full(sample.mask.shape, 255, np.uint8)
    alpha[:, :70], alpha[:, 70:110] = 0, 128
    photo = np.dstack([sample.photo, alpha])
    photo[alpha == 0] = 255, 0, 255, 0
    document.layer("Photo", photo)
    removal = document.layer("Removal", np.dstack([sample.removal, alpha]))
    before = document.shown()
    photo[alpha == 0] = 0
    assert document.run(removal).status == "success"
    after = document.shown()
    assert np.array_equal(after[..., 3], before[..., 3])
    assert_same(after[alpha > 0][None], srh.harmonize(photo, before).image[alpha > 0][None])
    assert not np.array_equal(after, before)


def test_greyscale(gimp, sample):
    photo, removal = (cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY) for picture in (sample.photo, sample.removal))
    document = Document(gimp, photo.shape, grey=True)
    document.layer("Photo", photo)
    layer = document.layer("Removal", removal, opacity=90)
    check(document, layer, srh.harmonize(photo, document.shown()[..., 0]).image)


def test_remove_shadow(document, sample):
    photo = document.layer("Photo", sample.photo)
    document.select(sample.selection)
    check(document, photo, srh.remove_shadow(sample.photo, sample.selection).image, procedure=REMOVE_SHADOW)
    assert document.names() == ["Confidence", "Shadow removed", "Photo"]


@pytest.mark.parametrize("selected", ["none", "all"])
def test_remove_shadow_on_the_whole_picture(document, selected):
    photo, shadow, box = product_shot(*document.shape)
    photo = np.rint(255 * photo).astype(np.uint8)
    layer = document.layer("Photo", photo)
    getattr(document.api.Selection, selected)(document.image)
    check(document, layer, srh.remove_shadow(photo).image, procedure=REMOVE_SHADOW)
    shown = document.shown()[..., :3]
    assert shown[shadow].mean() == pytest.approx(photo[:20].mean(), abs=8)
    assert cv2.absdiff(shown, photo)[box].mean() < 2


@pytest.fixture(scope="module")
def deep():
    return srh.sample.render(200, 300, dtype=np.float32)


def run_deep(document, photo, removal, dtype="float32"):
    """What GIMP shows afterwards, and the library's result for the pixels as this document stores them."""
    layers = document.layer("Photo", photo), document.layer("Removal", removal)
    stored = document.read(layers[0], dtype)[..., :3], document.shown(dtype)[..., :3]
    assert document.run(layers[1]).status == "success"
    return document.shown(dtype), srh.harmonize(*stored).image


@pytest.mark.parametrize(
    ("precision", "levels"),
    [
        ("U16_NON_LINEAR", 1),
        ("U32_NON_LINEAR", 2),
        ("HALF_LINEAR", 32),  # 11 bits
        ("FLOAT_NON_LINEAR", 2),
    ],
)
def test_high_precision_has_no_banding(gimp, deep, precision, levels):
    dtype = "uint16" if precision == "U16_NON_LINEAR" else "float32"
    shown, expected = run_deep(Document(gimp, deep.photo.shape, precision), deep.photo, deep.removal, dtype)
    assert_same(shown, expected.clip(0, 1) if precision.startswith("U") and dtype == "float32" else expected, levels)
    assert len(np.unique(shown[deep.mask])) > 1000


def test_an_embedded_srgb_profile_changes_nothing(pair, sample):
    embedded = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    pair.image.set_color_profile(pair.api.ColorProfile.new_from_icc_profile(embedded))
    check(pair, pair.removal, srh.harmonize(sample.photo, sample.removal).image)


def assert_same_as_stored(document, expected, dtype, model="R'G'B'", where=np.s_[:]):
    """Compares with `expected` as GIMP would show it, in the image's own numbers."""

    def snapshot():
        layer = document.api.Layer.new_from_visible(document.image, document.image, "Shown")
        document.image.insert_layer(layer, None, 0)
        return layer

    shown = snapshot()
    document.layer("Expected", expected)
    layers = shown, snapshot()
    if document.image.get_color_profile():
        document.image.set_color_profile(document.api.ColorProfile.new_rgb_srgb())
    assert_same(*(document.read(layer, dtype, model)[where].reshape(1, -1, 3) for layer in layers))


@pytest.mark.parametrize(("precision", "dtype"), [("U8_LINEAR", "uint8"), ("U16_LINEAR", "uint16")])
def test_linear_integers(gimp, deep, precision, dtype):
    document = Document(gimp, deep.photo.shape, precision)
    _, expected = run_deep(document, deep.photo, deep.removal)
    assert_same_as_stored(document, expected, dtype, "RGB")


def test_values_above_white_are_kept(gimp, deep):
    document = Document(gimp, deep.photo.shape, "FLOAT_LINEAR")
    shown, expected = run_deep(document, 2 * deep.photo, 2 * deep.removal)
    assert_same(shown, expected, 4)
    assert shown[deep.mask].max() > 1.2


@pytest.mark.parametrize(("precision", "dtype"), [("U8_NON_LINEAR", "uint8"), ("U16_NON_LINEAR", "uint16")])
def test_wide_gamut_colours_are_not_clipped(gimp, sample, precision, dtype):
    document = Document(gimp, sample.photo.shape, precision)
    vivid = [(picture * [0.6, 1, 1]).astype(np.uint8) for picture in (sample.photo, sample.removal)]
    layers = document.layer("Photo", vivid[0]), document.layer("Removal", vivid[1])
    document.image.set_color_profile(document.api.ColorProfile.new_rgb_adobe())  # the grass is now greener than sRGB's
    expected = srh.harmonize(*(document.read(layer, "float32")[..., :3] for layer in layers))
    gimp.replace_engine(engines.saving_result(path := gimp.user / "result.npy"))
    assert document.run(layers[1]).status == "success"
    assert (document.shown("float32")[expected.region] < -0.1).sum() > 100
    # GIMP's host has another C library, so the engine's last bits differ there, and two roundings would add up.
    assert_same(sent := np.load(path)[..., :3], expected.image)
    assert_same_as_stored(document, sent, dtype, where=expected.region)
