"""Changes to the lab's details and its seal."""

import io
from collections.abc import Mapping

from django.utils.translation import gettext as _

from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.accounts.services import create_administrator
from labsite.audit import trail
from labsite.common.errors import Conflict, Refusal
from labsite.lab.models import Lab, SealKey

_IMAGE_PIXELS = 900
_MOST_MEGAPIXELS = 16


@trail.service
def create_lab(*, is_example: bool = False) -> Lab:
    """The lab's record and its first key, where it has none yet."""
    lab = Lab.objects.first() or trail.save(None, Lab(is_example=is_example))
    if not SealKey.objects.exists():
        _generate_key(None, lab)
    return lab


@trail.service
def create_first_administrator(*, username: str, full_name: str, password: str, language: str) -> User:
    """Set up a lab that has no user yet."""
    if User.objects.exists():
        raise Conflict(_("This lab already has an administrator. Sign in instead."), code="already_set_up")
    create_lab()
    return create_administrator(username=username, full_name=full_name, password=password, language=language)


@trail.service
def save_lab(*, actor: User, lab: Lab, images: Mapping[str, bytes | None] | None = None) -> Lab:
    """`images` has new pictures for `logo` or `accreditation_mark`; None takes one away."""
    require(actor, Role.ADMINISTRATOR)
    for field, image in (images or {}).items():
        file = image and trail.store_file(actor, f"{field}.png", "image/png", _as_png(image, field))
        setattr(lab, field, file or None)
    was_named = bool(Lab.current().name)
    trail.save(actor, lab)
    # The key of the first start could not know the lab's name, and has sealed nothing.
    if lab.name and not was_named and SealKey.objects.count() <= 1:
        _generate_key(actor, lab)
    return lab


@trail.service
def replace_key(*, actor: User, pkcs12: bytes, password: str) -> None:
    """Seal all later certificates with the key in a PKCS #12 file."""
    from labsite.lab import seal  # pyHanko is slow to import.

    require(actor, Role.ADMINISTRATOR)
    try:
        key = seal.import_key(pkcs12, password)
    except ValueError as error:
        raise Refusal(str(error), field="file") from None
    trail.save(actor, SealKey(pkcs12=key), reason=seal.describe_key(key).subject)


def save_time_stamping(*, actor: User, lab: Lab) -> Lab:
    """The authority is tried first, with no lock held."""
    from labsite.lab.time_stamps import try_authority

    require(actor, Role.ADMINISTRATOR)
    lab.full_clean()
    if lab.time_stamp_url:
        try_authority(lab.time_stamp_url)
    return save_lab(actor=actor, lab=lab)


def current_key() -> bytes:
    """Return the key that seals certificates now, as PKCS #12."""
    if not SealKey.objects.exists():
        create_lab()  # A lab made with manage.py alone has had no first start.
    return bytes(SealKey.objects.latest().pkcs12)


def _generate_key(actor: User | None, lab: Lab) -> None:
    from labsite.lab import seal

    trail.save(actor, SealKey(pkcs12=seal.generate_key(str(lab))))


def _as_png(content: bytes, field: str) -> bytes:
    """Redrawn, so that nothing but pixels reaches a page or a PDF."""
    from PIL import Image

    png = io.BytesIO()
    try:
        with Image.open(io.BytesIO(content), formats=["PNG", "JPEG"]) as image:
            # Known from the header. A file of a few kilobytes can unpack to gigabytes.
            if image.width * image.height > _MOST_MEGAPIXELS * 10**6:
                raise Image.DecompressionBombError
            image.thumbnail((_IMAGE_PIXELS, _IMAGE_PIXELS))
            image.convert("RGBA").save(png, "PNG", icc_profile=None)
    except Image.DecompressionBombError:
        message = _(
            "This picture has more than {limit} million pixels. Scale it down to about {width} pixels wide."
        )
        raise Refusal(
            message.format(limit=_MOST_MEGAPIXELS, width=_IMAGE_PIXELS),
            code="too_large",
            field=f"{field}_file",
        ) from None
    except (OSError, ValueError, SyntaxError):
        raise Refusal(
            _("This picture cannot be read. Save it as PNG or JPEG."), field=f"{field}_file"
        ) from None
    return png.getvalue()
