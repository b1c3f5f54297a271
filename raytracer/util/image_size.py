"""An image's size as people type it, such as 800x600."""

import re

SIZE = re.compile(r"\s*(\d{1,12})\s*[xX×]\s*(\d{1,12})\s*")
