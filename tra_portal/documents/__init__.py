"""One description of a statement, invoice or report, which becomes a page, or a PDF, CSV, xlsx or XML file."""
