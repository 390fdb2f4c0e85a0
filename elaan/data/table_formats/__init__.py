"""One reader for each format of table. Each gives named columns of cells."""
