from unittest import mock

import jinja2
from voila.exporter import VoilaExporter

from drlib.serving.compiling import JINJA_EXTENSIONS, keep_compiled_templates


def test_a_template_is_compiled_for_the_first_request_alone():
    keep_compiled_templates()
    real = jinja2.Environment.compile
    try:
        with mock.patch.object(
            jinja2.Environment, "compile", side_effect=real, autospec=True
        ) as spy:
            for _ in range(2):
                VoilaExporter(template_name="lab").environment.get_template("base/null.j2")
    finally:
        JINJA_EXTENSIONS.pop()
    assert spy.call_count == 1
