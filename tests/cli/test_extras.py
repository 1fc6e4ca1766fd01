"""The subject, the shadow and the light as files."""

import os

import numpy as np
import tifffile
from PIL import Image

import srh as library


def test_they_are_the_librarys(srh, scene):
    assert srh("remove photo.png selection.png -o out.jpg --subject --shadow dark.png --light").status == 0
    result = library.remove_shadow(scene.photo, scene.selection, light=True)
    assert result.shadow.max() > 0.9
    np.testing.assert_allclose(Image.open("out-subject.png"), 255 * result.subject, atol=0.51)
    np.testing.assert_allclose(Image.open("dark.png"), 255 * result.shadow, atol=0.51)
    np.testing.assert_allclose(tifffile.imread("out-light.tif") * result.light, 1, rtol=1e-5)


def test_the_light_needs_a_format_that_holds_it(srh):
    outcome = srh("remove photo.png selection.png -o out.png --light light.png")
    assert (outcome.status, "must end in .tif" in outcome.err, os.path.exists("out.png")) == (1, True, False)
