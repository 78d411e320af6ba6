"""Files for other programs: the list of formats, DXF, the workbook and CSV."""
