"""One declaration for each kind of sheet, and the parts that several of them share."""
