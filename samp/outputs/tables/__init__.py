"""CSV files, workbooks and GIS layers."""
