"""Leg lists, matrices and city lists in CSV, TSV and XLSX files, as people save them."""
