"""Count along one parameter or over two: the grid, the branches, the brackets of each change, and that none is lost."""
