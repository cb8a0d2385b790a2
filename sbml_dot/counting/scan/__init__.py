"""Count along one parameter: the grid, the brackets of each change, and the branches."""
