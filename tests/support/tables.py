"""Makes the files that the readers are given, and sends them as a user would."""

import io
import json

import xlsxwriter
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.test.client import MULTIPART_CONTENT


def workbook(*rows, change=None):
    """Make an xlsx file of the rows. `change` is given the workbook and its sheet before it is saved."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as xlsx:
        sheet = xlsx.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        if change:
            change(xlsx, sheet)
    return file.getvalue()


def formatted(reference, number, number_format):
    """Give a `change` for `workbook` that writes a number with a number format in one cell."""
    return lambda xlsx, sheet: sheet.write_number(reference, number, xlsx.add_format({"num_format": number_format}))


def hiding(columns):
    """Give a `change` for `workbook` that hides columns."""
    return lambda xlsx, sheet: sheet.set_column(columns, None, None, {"hidden": True})


def as_bytes(content):
    return content.encode() if isinstance(content, str) else content


def upload(content, name="table.csv"):
    """Make an uploaded file of text or bytes."""
    return SimpleUploadedFile(name, as_bytes(content))


def post_file(api, route, content, **fields):
    """Post the content to an API route as its `file`, with the other fields."""
    return api.post(route, {"file": upload(content), **fields}, content_type=MULTIPART_CONTENT)


def warnings_in(response):
    """Give the text of each warning in an API response."""
    return [warning["detail"] for warning in response.json()["warnings"]]


def run(command, *arguments):
    """Run a command in this process, and give its JSON and its warnings."""
    output, warnings = io.StringIO(), io.StringIO()
    call_command(command, *map(str, arguments), "--json", stdout=output, stderr=warnings)
    return json.loads(output.getvalue()), warnings.getvalue()
