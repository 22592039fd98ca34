"""One description of a statement, invoice or report, which becomes a page, a PDF or a CSV file."""
