"""One compact patch for each route: sketched on the map alone, then annealed with its routes."""
