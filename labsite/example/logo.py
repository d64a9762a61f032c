"""The example lab's made-up logo: a dial with its needle."""

import io
import math

from PIL import Image, ImageDraw

_SIDE = 480
_DRAWN = 4 * _SIDE  # Pillow draws hard edges, which shrinking smooths.
_BLUE, _AMBER = "#0f4c75", "#f2a541"


def logo_png() -> bytes:
    """Draw the example lab's logo, a dial."""
    image = Image.new("RGBA", (_DRAWN, _DRAWN))
    draw = ImageDraw.Draw(image)
    draw.circle(_at(0, 0), 0.49 * _DRAWN, fill=_BLUE)
    for step in range(-4, 5):
        inner = 0.70 if step % 2 else 0.60
        draw.line([_at(inner, 30 * step), _at(0.84, 30 * step)], fill="white", width=_DRAWN // 36)
    draw.polygon([_at(0.68, 45), _at(0.09, 135), _at(0.24, 225), _at(0.09, 315)], fill=_AMBER)
    draw.circle(_at(0, 0), 0.05 * _DRAWN, fill="white")
    png = io.BytesIO()
    image.resize((_SIDE, _SIDE)).save(png, "PNG")
    return png.getvalue()


def _at(radius: float, degrees: float) -> tuple[float, float]:
    """A place on the dial, by the share of its radius and the angle clockwise from the top."""
    angle = math.radians(degrees)
    return _DRAWN / 2 * (1 + radius * math.sin(angle)), _DRAWN / 2 * (1 - radius * math.cos(angle))
