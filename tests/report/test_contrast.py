import numpy as np

from famar.report.figures.style import DIVERGING, INK


def luminance(colour):
    """As WCAG 2 defines it."""
    srgb = np.array(list(bytes.fromhex(colour[1:]))) / 255
    linear = np.where(srgb <= 0.04045, srgb / 12.92, ((srgb + 0.055) / 1.055) ** 2.4)
    return linear @ [0.2126, 0.7152, 0.0722]


def test_numbers_are_legible_on_every_colour_of_a_heatmap():
    assert min((luminance(cell) + 0.05) / (luminance(INK) + 0.05) for _, cell in DIVERGING) >= 4.5
