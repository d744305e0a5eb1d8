"""How picture files are named. Readers go by content; names serve to list a folder without decoding all of it."""

PICTURE_EXTENSIONS = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".webp", ".bmp", ".gif", ".heic", ".heif", ".pdf")
