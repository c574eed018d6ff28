"""Writes a picture's printed size and its record into its file, as the browser's stamps.js does."""

from __future__ import annotations

import re
import struct
import zlib

from mdapp.exports.record import CREATOR
from mdapp.views.sheet.widths import CM_PER_INCH

_PNG_WIDTH_AT = 16
_PNG_HEADER_END = 33
_IN_METRES = 1
_POINTS_PER_CM = 72 / CM_PER_INCH


def stamped_html(page: str, record: str) -> bytes:
    """Returns Plotly's page with the record in its head."""
    generator = f'<meta name="generator" content="{CREATOR}">'
    script = f'<script type="application/json" id="mdapp">{record}</script>'
    return page.replace("</head>", f"{generator}{script}</head>", 1).encode()


def stamped_svg(svg: bytes, width_cm: float, height_cm: float, record: str) -> bytes:
    """Returns one of Plotly's SVG files with a physical size and the record."""
    root, _, rest = svg.decode().partition(">")
    root = re.sub(' width="[^"]*"', f' width="{width_cm:g}cm"', root)
    root = re.sub(' height="[^"]*"', f' height="{height_cm:.3f}cm"', root)
    return f'{root}><metadata id="mdapp">{record}</metadata>{rest}'.encode()


def stamped_png(png: bytes, width_cm: float, record: str) -> bytes:
    """Returns one of Chrome's PNG files with its resolution and the record."""
    (pixels,) = struct.unpack_from(">I", png, _PNG_WIDTH_AT)
    per_metre = round(100 * pixels / width_cm)
    chunks = [
        _chunk(b"pHYs", struct.pack(">IIB", per_metre, per_metre, _IN_METRES)),
        _chunk(b"tEXt", f"Software\0{CREATOR}".encode()),
        _chunk(b"tEXt", f"mdapp\0{record}".encode()),
    ]
    return b"".join([png[:_PNG_HEADER_END], *chunks, png[_PNG_HEADER_END:]])


def _chunk(kind: bytes, content: bytes) -> bytes:
    return struct.pack(">I", len(content)) + kind + content + struct.pack(">I", zlib.crc32(kind + content))


def stamped_pdf(pdf: bytes, width_cm: float, height_cm: float, record: str) -> bytes:
    """Returns one of Chrome's PDF files with the record as its subject, and as the attachment scenario.json.

    Chrome rounds the size of a page, so the page is also cut to the figure at its top left.
    """
    text = pdf.decode("latin-1")
    trailer = text[text.rindex("trailer") :]
    root = int(_found(r"/Root (\d+) 0 R", trailer)[1])
    attachment = int(_found(r"/Size (\d+)", trailer)[1])  # This is the first number that no object has.
    information = attachment + 1

    catalogue = _found(rf"\n{root} 0 obj\s*<<(.*?)>>\s*endobj", text)[1]
    file = f"<</Type /Filespec /F (scenario.json) /UF (scenario.json) /EF <</F {attachment} 0 R>>>>"
    page = _found(r"\n(\d+) 0 obj\s*(<</Type /Page\s.*?)/MediaBox \[0 0 \S+ (\S+)\](.*?)endobj", text)
    top = float(page[3])
    box = f"0 {top - height_cm * _POINTS_PER_CM:.3f} {width_cm * _POINTS_PER_CM:.3f} {top}"
    subject = re.sub(r"[()\\]", r"\\\g<0>", record)
    objects = {
        attachment: f"<</Type /EmbeddedFile /Length {len(record)}>>\nstream\n{record}\nendstream",
        information: f"<</Creator ({CREATOR}) /Subject ({subject})>>",
        root: f"<<{catalogue} /Names <</EmbeddedFiles <</Names [(scenario.json) {file}]>>>>>>",
        int(page[1]): f"{page[2]}/MediaBox [{box}]{page[4]}",
    }
    earlier_table = _found(r"startxref\s+(\d+)", trailer)[1]
    keys = f"/Size {information + 1} /Root {root} 0 R /Info {information} 0 R /Prev {earlier_table}"
    return _updated(text, objects, keys).encode("latin-1")


def _found(pattern: str, text: str) -> re.Match[str]:
    match = re.search(pattern, text, re.DOTALL)
    if match is None:
        raise ValueError("this Chrome writes PDF in a form that mdapp does not know")
    return match


def _updated(pdf: str, objects: dict[int, str], trailer_keys: str) -> str:
    """Returns a PDF with an update at its end, whose objects replace any of the same numbers."""
    pdf += "\n"
    entries = {}
    for number, content in objects.items():
        entries[number] = f"{number} 1\n{len(pdf):010d} 00000 n \n"
        pdf += f"{number} 0 obj\n{content}\nendobj\n"
    table = "xref\n0 1\n0000000000 65535 f \n" + "".join(entries[number] for number in sorted(entries))
    return f"{pdf}{table}trailer\n<<{trailer_keys}>>\nstartxref\n{len(pdf)}\n%%EOF\n"
