"""Uploaded pictures."""

import io
import warnings

from django import forms
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from PIL import Image as Pillow
from PIL import ImageOps

from accounts.models import Image

MOST_MB = 10
MOST_PIXELS = 60_000_000


def read_image(upload: UploadedFile, longest_side: int) -> Image:
    """An unsaved Image. Writing it anew drops location tags and anything hidden behind the picture."""
    if (upload.size or 0) > MOST_MB * 2**20:
        raise ValidationError(f"A picture may be at most {MOST_MB} MB.")
    try:
        with warnings.catch_warnings(action="ignore"), Pillow.open(upload, formats=("PNG", "JPEG")) as opened:
            if opened.width * opened.height > MOST_PIXELS:
                raise Pillow.DecompressionBombError
            is_png = opened.format == "PNG"
            picture = ImageOps.exif_transpose(opened).convert("RGBA" if is_png else "RGB")
    except Pillow.DecompressionBombError:
        raise ValidationError("This picture has too many pixels. Make it smaller.") from None
    except (OSError, ValueError, SyntaxError):
        raise ValidationError("Choose a PNG or JPEG picture.") from None
    picture.thumbnail((longest_side, longest_side))
    picture.info.clear()
    picture.save(content := io.BytesIO(), "PNG" if is_png else "JPEG", quality=88)
    return Image(content=content.getvalue(), content_type="image/png" if is_png else "image/jpeg")


class PictureField(forms.FileField):
    def __init__(self, label: str, longest_side: int = 600, required: bool = False) -> None:
        super().__init__(
            label=label,
            required=required,
            help_text=f"PNG or JPEG, up to {MOST_MB} MB.",
            widget=forms.FileInput(attrs={"accept": "image/png,image/jpeg"}),
        )
        self.longest_side = longest_side

    def clean(self, data: UploadedFile | None, initial: object = None) -> Image | None:
        upload = super().clean(data)
        return read_image(upload, self.longest_side) if upload else None
