"""What the shop floor gets on paper. The page and the workbook only lay it out."""
