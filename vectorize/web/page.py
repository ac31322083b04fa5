"""The page itself: one document, made of the report's parts and its own."""

import shutil
from functools import cache

from vectorize.web.orders import FILE_COUNTS, MAX_UPLOAD_BYTES

STYLES = ("audit.css", "shell.css", "fields.css", "stage.css", "lettering.css")
REPORT_SCRIPTS = ("camera.js", "tables.js", "scene.js", "painting.js", "viewer.js", "listings.js")
SCRIPTS = (
    *("server.js", "panel.js", "intake.js", "stage.js"),
    *("trace_view.js", "cropping.js", "trace_choices.js", "trace_job.js"),
    *("labels.js", "font_job.js", "audit_job.js", "start.js"),
)


@cache
def render_page() -> bytes:
    from vectorize.auditing.report.document import render_document
    from vectorize.auditing.report.scale import COLOURS
    from vectorize.auditing.report.scene import KINDS, UNITS_PER_PX

    data = {
        "size": (1, 1),
        "units": UNITS_PER_PX,
        "colours": COLOURS,
        "kinds": KINDS,
        "maxBytes": MAX_UPLOAD_BYTES,
        "maxFiles": {job: most for job, (_, most) in FILE_COUNTS.items()},
    }
    return render_document(
        "page.html",
        styles=STYLES,
        scripts=(*REPORT_SCRIPTS, *SCRIPTS),
        data=data,
        served_by=__package__,
        has_ocr=shutil.which("tesseract") is not None,
    )
