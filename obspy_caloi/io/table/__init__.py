"""Our own tables (format CALOI): delimited text, printed pages and workbooks."""
